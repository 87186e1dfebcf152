// What does a listener act on?
//
//   signal.addEventListener('abort', () => request.destroy());   // it cancels `request`

import { conventions } from '../../known-apis/conventions.js';
import { listenersOf } from '../model/aborts/registrations.js';
import { nodesOf } from '../syntax/node-index.js';
import { mentionsIn, pathOf, samePath, type Path } from '../syntax/paths.js';
import type { Source } from '../syntax/source.js';
import { Kind, methodOf, type Call, type Node } from '../syntax/tree.js';
import type { Duty } from './duty.js';

/** The calls in a duty's listener. */
export const callsOfListener = (source: Source, duty: Duty): Call[] =>
  listenersOf(source, duty).flatMap((fn) => nodesOf(source, Kind.CallExpression, fn));

export const mentionedByListener = (source: Source, duty: Duty): Path[] =>
  listenersOf(source, duty).flatMap((fn) => mentionsIn(source, fn.body));

/** What the listener calls a method on. */
export const actedOnBy = (source: Source, duty: Duty, isWanted: (method: string) => boolean = () => true): Path[] =>
  callsOfListener(source, duty)
    .flatMap((call) => methodOf(call) ?? [])
    .flatMap(({ object, name }) => (isWanted(name) ? pathOf(source, object) : []));

/** What the listener cancels. */
export const cancelledBy = (source: Source, duty: Duty): Path[] =>
  actedOnBy(source, duty, (method) => conventions.cutsShort.test(method));

/** Whether `work` is given something that the listener cancels, such as the signal of a controller. */
export function isRelayedTo(source: Source, duty: Duty, work: Node): boolean {
  const cancelled = cancelledBy(source, duty);
  return mentionsIn(source, work).some((path) => cancelled.some((other) => samePath(path, other)));
}
