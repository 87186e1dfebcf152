import type { Drop } from '../analysis/forwarding/dropped-signals.js';
import { nameOfGiven, type Given } from '../analysis/model/signals/parameters.js';
import { typeWrittenOn } from '../analysis/syntax/annotations.js';
import { lookUp, readsOf, type Variable } from '../analysis/syntax/bindings.js';
import { perKey } from '../analysis/syntax/cache.js';
import type { Source } from '../analysis/syntax/source.js';
import { calleeName, textOf } from '../analysis/syntax/text.js';
import { Kind, memberOn, unwrap, type Call, type Node, type NodeOf } from '../analysis/syntax/tree.js';
import type { Edit } from '../rule.js';
import { breakAt, freeName, insertAt } from './layout.js';
import { offer, type Suggestions } from './suggestion.js';

/** How to write a signal at some place, and what it takes for that to mean it. */
export interface Spelling {
  text: string;
  mayBeMissing: boolean;
  edits: Edit[];
}

function addProperty(source: Source, object: NodeOf<Kind.ObjectExpression | Kind.ObjectPattern>, text: string): Edit {
  const last = object.properties.at(-1);
  if (last) return insertAt(last.range[1], `,${breakAt(source, last)}${text}`);
  const start = object.range[0] + 1;
  return insertAt(start, source.text[start] === '}' ? ` ${text} ` : ` ${text}`);
}

/** Whether the options that hold a signal may be left out themselves. */
const mayBeLeftOut = perKey(true, (source, holder: Variable): boolean => {
  const [name] = holder.identifiers;
  if (!name || name.parent.type === Kind.AssignmentPattern || name.parent.type === Kind.RestElement) return false;
  const written = typeWrittenOn(name);
  if (written)
    return name.optional || (written.type === Kind.TSUnionType && /\b(undefined|null)$/.test(textOf(source, written)));
  const reads = readsOf(holder);
  const isTested = reads.some((read) => memberOn(read)?.optional ?? read.parent?.type === Kind.LogicalExpression);
  return isTested || !reads.some((read) => memberOn(read));
});

/** Nothing where another variable hides the signal. */
export function spell(source: Source, signal: Given, at: Node): Spelling | undefined {
  const { holder, keys, missing } = signal;
  if ('defs' in holder) {
    if (lookUp(source, holder.name, at) !== holder) return undefined;
    const isOptional = keys.length > 0 && !signal.ambient && mayBeLeftOut(source, holder);
    const text = holder.name + keys.map((key) => `${isOptional ? '?' : ''}.${key}`).join('');
    return { text, mayBeMissing: isOptional || missing !== undefined, edits: [] };
  }
  const [key = '', ...deeper] = keys;
  const name = freeName(source, key, signal.fn.body);
  const edits = [addProperty(source, holder, name === key ? key : `${key}: ${name}`)];
  return { text: [name, ...deeper].join('.'), mayBeMissing: missing !== undefined, edits };
}

/** Adds arguments after the last one. */
function appendArguments(source: Source, call: Call, texts: string[]): Edit {
  const last = call.arguments.at(-1);
  const list = texts.join(', ');
  const end = call.range[1];
  if (!last)
    return source.text[end - 1] === ')' && call.callee.range[1] < end
      ? insertAt(end - 1, list)
      : insertAt(end, `(${list})`);
  // The argument's own parentheses are not part of its range.
  const [closing = ''] = /^(\s*\))*/.exec(source.text.slice(last.range[1], end - 1)) ?? [];
  return insertAt(last.range[1] + closing.length, `,${breakAt(source, last)}${list}`);
}

const surround = (node: Node, before: string, after: string): Edit[] => [
  insertAt(node.range[0], before),
  insertAt(node.range[1], after),
];

/** Few functions but `fetch` take `null` for no signal. */
const withoutNull = ({ missing }: Given, { text }: Spelling): string =>
  missing === 'null' ? `${text} ?? undefined` : text;

const propertyWith = (key: string, value: string): string => (key === value ? key : `${key}: ${value}`);

export const optionsWith = (signal: Given, spelling: Spelling): string =>
  `{ ${propertyWith('signal', withoutNull(signal, spelling))} }`;

function fill(
  source: Source,
  { call, callee, slot, omission }: Drop,
  signal: Given,
  spelling: Spelling,
): Edit[] | undefined {
  const { text, mayBeMissing } = spelling;
  const value = callee.taker?.work === 'request' ? text : withoutNull(signal, spelling);
  const property = propertyWith(slot.key ?? '', value);
  const argument = slot.key === undefined ? value : `{ ${property} }`;
  switch (omission.kind) {
    case 'absent': {
      const skipped = slot.index - call.arguments.length;
      if (skipped > 0 && callee.required > call.arguments.length) return undefined;
      return [appendArguments(source, call, [...Array<string>(skipped).fill('undefined'), argument])];
    }
    case 'nothing':
      return [{ range: omission.node.range, text: argument }];
    case 'callback':
      return [insertAt(omission.node.range[0], `${argument},${breakAt(source, omission.node)}`)];
    case 'shorthand':
      return surround(omission.node, `{ ${callee.taker?.shorthand ?? ''}: `, `, ${property} }`);
    case 'timeout': {
      const { node } = omission;
      const key = node.parent?.type === Kind.Property && node.parent.shorthand ? `${textOf(source, node)}: ` : '';
      return surround(node, `${key}AbortSignal.any([${mayBeMissing ? `...(${text} ? [${text}] : [])` : text}, `, '])');
    }
    default: {
      const options = unwrap(omission.node);
      if (options.type === Kind.ObjectExpression) return [addProperty(source, options, property)];
      const isPlain = omission.node.type === Kind.Identifier;
      return surround(omission.node, isPlain ? '{ ...' : '{ ...(', `${isPlain ? '' : ')'}, ${property} }`);
    }
  }
}

type GivenDrop = Drop & { signal: Given };

export const dropMessages = {
  pass: 'Pass `{{signal}}` to `{{callee}}`.',
  combine: 'Combine `{{signal}}` with the timeout.',
};

/** Puts the signal in the slot where a call has none. */
export function repairDrop(source: Source, drop: GivenDrop): Suggestions<typeof dropMessages> {
  const { call, signal, omission } = drop;
  const spelling = spell(source, signal, call);
  const edits = spelling && fill(source, drop, signal, spelling);
  const names = { callee: calleeName(source, call), signal: nameOfGiven(signal) };
  return offer(omission.kind === 'timeout' ? 'combine' : 'pass', edits && [...spelling.edits, ...edits], names);
}

/** The last sentences of the finding's message, which say what to do. */
export function adviceOnDrop(_: Source, { slot: { index, key }, omission }: Drop): string {
  if (omission.kind === 'timeout') return 'Combine the two with `AbortSignal.any`.';
  const ordinal = ['first', 'second', 'third', 'fourth', 'fifth'][index];
  const argument = ordinal ? `the ${ordinal} argument` : `argument ${index + 1}`;
  return key === undefined ? `Pass it as ${argument}.` : `Pass it as \`${key}\` in ${argument}.`;
}
