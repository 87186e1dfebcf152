import { resolve } from '../syntax/paths.js';
import type { Source } from '../syntax/source.js';
import { nameOf, stringOf, type Call, type Node } from '../syntax/tree.js';

/** The text of an event name, which may be held in a constant. */
export const eventNameOf = (source: Source, node: Node | undefined): string | undefined =>
  node && stringOf(resolve(source, node));

/** The event that a call such as `socket.on('close', …)` subscribes to. */
export const subscribedEvent = (source: Source, call: Call): string | undefined =>
  /^(on|once|addListener|addEventListener|prependListener)$/.test(nameOf(call.callee) ?? '')
    ? eventNameOf(source, call.arguments[0])
    : undefined;
