// How is a node quoted and located in a message?
//
//   client.jobs().cancel(id);   // calleeName gives 'cancel'

import { locatorOf, type Position } from '../../positions.js';
import { perFile } from './cache.js';
import type { Source } from './source.js';
import { methodOf, unwrap, type Call, type Node } from './tree.js';

export const textOf = (source: Source, node: Node): string => source.text.slice(node.range[0], node.range[1]);

/** The text of `node` for a message: on one line, and short. */
export function excerptOf(source: Source, node: Node): string {
  const text = textOf(source, node).replace(/\s+/g, ' ');
  return text.length > 60 ? `${text.slice(0, 59)}…` : text;
}

const locatorIn = perFile(({ text }) => locatorOf(text));

export const positionOf = (source: Source, offset: number): Position => locatorIn(source)(offset);

export const lineOf = (source: Source, node: Node): number => positionOf(source, node.range[0]).line;

/** The callee for a message. At the end of a chain of calls it is the last method alone. */
export function calleeName(source: Source, call: Call): string {
  const text = excerptOf(source, unwrap(call.callee));
  return /[(\s…]/.test(text) ? (methodOf(call)?.name ?? text) : text;
}
