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
export const actedOnBy = (source: Source, duty: Duty, method = /./): Path[] =>
  callsOfListener(source, duty)
    .flatMap((call) => methodOf(call) ?? [])
    .flatMap(({ object, name }) => (method.test(name) ? pathOf(source, object) : []));

/** What the listener cancels. What it merely closes or stops, such as a server, may be meant to last. */
export const cancelledBy = (source: Source, duty: Duty): Path[] =>
  actedOnBy(source, duty, /^(abort|cancel|destroy|kill)$/);

/** Whether `work` is given something that the listener cancels, such as the signal of a controller. */
export function isRelayedTo(source: Source, duty: Duty, work: Node): boolean {
  const cancelled = cancelledBy(source, duty);
  return mentionsIn(source, work).some((path) => cancelled.some((other) => samePath(path, other)));
}
