// Does a call subscribe to an event, or keep its callback for later in some other way?
//
//   socket.on('close', cleanUp);   // subscribes to 'close'

import { conventions } from '../../known-apis/conventions.js';
import { platform } from '../../known-apis/platform.js';
import { resolve } from '../syntax/paths.js';
import type { Source } from '../syntax/source.js';
import { isCall, isCallTo, methodOf, stringOf, type Call, type Node } from '../syntax/tree.js';

/** The text of an event name, which may be held in a constant. */
export const eventNameOf = (source: Source, node: Node | undefined): string | undefined =>
  node && stringOf(resolve(source, node));

/** The event that a call such as `socket.on('close', …)` subscribes to. */
export const subscribedEvent = (source: Source, call: Call): string | undefined =>
  isCallTo(call, conventions.subscribe) ? eventNameOf(source, call.arguments[0]) : undefined;

/** Whether a call runs its callback in a later turn: a timer, a subscription or a promise's continuation. */
export const callsBackLater = (call: Call): boolean =>
  [platform.continuation, platform.timer, conventions.subscribe].some((names) => isCallTo(call, names));

/** The emitter that a call subscribes on, at the start of a chain such as `child.on('error', f).on('close', g)`. */
export function emitterOf(call: Call): Node | undefined {
  const object = methodOf(call)?.object;
  return isCall(object) && isCallTo(object, conventions.subscribe) ? emitterOf(object) : object;
}
