import { membersOfType } from '../../syntax/annotations.js';
import { perFile, perKey } from '../../syntax/cache.js';
import type { Source } from '../../syntax/source.js';
import { textOf } from '../../syntax/text.js';
import { Kind, type Node } from '../../syntax/tree.js';
import type { Holding } from './checked-types.js';
import { natureOfAnnotation } from './recognition.js';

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

/** Most files name no type that is or holds a signal. */
const namesSignalType = perFile(({ text }) => /Abort(Signal|able|Options)|ClearableSignal|RequestInit/.test(text));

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
