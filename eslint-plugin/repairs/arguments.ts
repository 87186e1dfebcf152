// Writes a signal into a call: as one more argument, or as one more property of its options.

import type { Source } from '../analysis/syntax/source.js';
import { isCall, Kind, unwrap, type Call, type Node, type NodeOf } from '../analysis/syntax/tree.js';
import type { Edit } from '../rule.js';
import { breakAt, insertAt, startsLine } from './layout.js';
import { Obstacle } from './safety/plan.js';

export const propertyWith = (key: string, value: string): string => (key === value ? key : `${key}: ${value}`);

export const surround = (node: Node, before: string, after: string): Edit[] => [
  insertAt(node.range[0], before),
  insertAt(node.range[1], after),
];

/** Where an item of a list ends, with its own parentheses, which are not part of its range. */
function endOfItem(source: Source, item: Node, listEnd: number): number {
  const [closing = ''] = /^(\s*\))*/.exec(source.text.slice(item.range[1], listEnd)) ?? [];
  return item.range[1] + closing.length;
}

export function addProperty(
  source: Source,
  object: NodeOf<Kind.ObjectExpression | Kind.ObjectPattern>,
  text: string,
): Edit {
  const last = object.properties.at(-1);
  if (last) return insertAt(last.range[1], `,${breakAt(source, last)}${text}`);
  const start = object.range[0] + 1;
  return insertAt(start, source.text[start] === '}' ? ` ${text} ` : ` ${text}`);
}

/** Adds a property to options. Those that are not written in place are copied, since other code may use them too. */
export function addOption(source: Source, options: Node, property: string): Edit[] {
  const literal = unwrap(options);
  if (literal.type === Kind.ObjectExpression) return [addProperty(source, literal, property)];
  const isPlain = options.type === Kind.Identifier || options.type === Kind.MemberExpression;
  return surround(options, isPlain ? '{ ...' : '{ ...(', `${isPlain ? '' : ')'}, ${property} }`);
}

/** Puts a name in place of an argument. The line break that only a last argument of many lines needed goes with it. */
export function replaceArgument(source: Source, argument: Node, name: string): Edit {
  const [start, end] = argument.range;
  const rest =
    isCall(argument.parent) && !startsLine(source, argument) ? source.text.slice(end, argument.parent.range[1]) : '';
  return { range: [start, /^,?\s*\)$/.test(rest) ? end + rest.length - 1 : end], text: name };
}

/** Why a signal is not added to a call that leaves out the arguments before it. */
export const needsPadding = (callee: string): Obstacle =>
  new Obstacle(
    `The call leaves out optional arguments of \`${callee}\`, and would need \`undefined\` in their place.`,
    `Give those arguments, or let \`${callee}\` take them and the signal in an object of options.`,
  );

/** Adds the argument at `index`, which lies past the last, with `undefined` for those between. */
export function addArgument(source: Source, call: Call, index: number, text: string): Edit {
  const last = call.arguments.at(-1);
  const list = [...Array<string>(index - call.arguments.length).fill('undefined'), text].join(', ');
  const end = call.range[1];
  if (last) return insertAt(endOfItem(source, last, end - 1), `,${breakAt(source, last)}${list}`);
  const hasBrackets = source.text[end - 1] === ')' && call.callee.range[1] < end;
  return hasBrackets ? insertAt(end - 1, list) : insertAt(end, `(${list})`);
}
