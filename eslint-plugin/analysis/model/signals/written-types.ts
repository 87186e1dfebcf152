// What does the text of a written type say about signals, where there is no checker?
//
//   function load(options: { signal?: AbortSignal }) {}   // `options` holds a signal, which may be undefined

import { membersOfType } from '../../syntax/annotations.js';
import { perKey } from '../../syntax/cache.js';
import type { Source } from '../../syntax/source.js';
import { textOf } from '../../syntax/text.js';
import { Kind, type Node } from '../../syntax/tree.js';
import type { Holding, Nature } from './checked-types.js';
import { namesSignalType } from './cues.js';

/** The arms of a union as written in TypeScript or JSDoc, less `null` and `undefined`. */
export const armsOfText = (type: string): string[] =>
  type
    .split('|')
    .map((arm) => arm.trim().replace(/^[?!]|[?=]$/g, ''))
    .filter((arm) => !/^(null|undefined|)$/.test(arm));

export const isPrimitiveText = (type: string): boolean => /^(string|number|boolean)$/.test(type);

export const isListText = (type: string): boolean => /^(readonly )?\w+\[\]$|^(Readonly)?Array<\w+>$/.test(type);

export const isUrlText = (type: string): boolean => /^(string \| )?URL( \| string)?$/.test(type);

export const isPendingText = (type: string): boolean => /Promise|Async(Iter|Gen)/.test(type);

export const mayBeRequestText = (type: string): boolean => /Request|Input|any|unknown/.test(type);

/** Whether a type leaves open that a value is a signal: none, `any`, or a look-up such as `Options['signal']`. */
export const isVagueText = (type: string): boolean => /^(any|unknown)?$|signal['"]\]/i.test(type);

function missingIn(type: string): Holding['missing'] {
  return /\bnull\b|^\?/.test(type) ? 'null' : /\bundefined\b|[?=]$/.test(type) ? 'undefined' : undefined;
}

/** The signals that the text of a type shows: the type itself, or the one in a well-known type of options. */
export function holdingsInText(source: Source, type: string): Holding[] {
  if (type.includes('Signal') && natureOfAnnotation(source, type) === 'signal')
    return [{ keys: [], missing: missingIn(type) }];
  const name = /(?:^|[&|] )(RequestInit|Abortable|AbortOptions)(?:$| [&|])/.exec(type)?.[1];
  return name ? [{ keys: ['signal'], missing: name === 'RequestInit' ? 'null' : 'undefined' }] : [];
}

const holdingsAmong = perKey([], (source, members: ReadonlyMap<string, Node>): Holding[] => {
  const holdings: Holding[] = [];
  members.forEach((member, key) => {
    const text = textOf(source, member);
    if (!text.includes('Signal') || natureOfAnnotation(source, text) !== 'signal') return;
    const signature = member.parent?.parent;
    const optional = signature?.type === Kind.TSPropertySignature && signature.optional;
    holdings.push({ keys: [key], missing: missingIn(text) ?? (optional ? 'undefined' : undefined) });
  });
  return holdings;
});

/** The signals that a written type shows, with no checker: through the interfaces and aliases of this file. */
export function holdingsWritten(source: Source, type: Node): Holding[] {
  if (!namesSignalType(source)) return [];
  const holdings = holdingsAmong(source, membersOfType(source, type));
  return holdings.length > 0 ? holdings : holdingsInText(source, textOf(source, type));
}

function natureOfText(text: string): Nature | undefined {
  const arms = armsOfText(text);
  if (arms.some((arm) => /^[\w.]*(AbortSignal\w*|ClearableSignal)(\s*(&.*|<.*))?$/s.test(arm))) return 'signal';
  if (arms.some((arm) => /^[\w.]*AbortController\w*$/.test(arm))) return 'controller';
  const plain =
    /^(string|number|boolean|bigint|symbol|['"`\d]|(NodeJS\.)?Signals\b|\w*Signal<|XMLHttpRequest|FileReader|IDB|HTML)/;
  return arms.length > 0 && arms.every((arm) => plain.test(arm)) ? 'other' : undefined;
}

/** What the text of a written type says. A name that may be an alias or a type parameter says nothing. */
export const natureOfAnnotation = perKey(undefined, (_, text: string) => natureOfText(text));
