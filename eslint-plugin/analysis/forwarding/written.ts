import { membersOfType } from '../annotations.js';
import { natureOfAnnotation } from '../signals.js';
import { perFile, textOf, type Source } from '../source.js';
import { Kind, type Node } from '../syntax.js';
import type { Holding } from '../types.js';

function missingIn(type: string): Holding['missing'] {
  return /\bnull\b|^\?/.test(type) ? 'null' : /\bundefined\b|[?=]$/.test(type) ? 'undefined' : undefined;
}

/** The signals that the text of a type shows: the type itself, or the one in a well-known type of options. */
export function holdingsInText(type: string): Holding[] {
  if (natureOfAnnotation(type) === 'signal') return [{ keys: [], missing: missingIn(type) }];
  const [, name] = /(?:^|[&|] )(RequestInit|Abortable|AbortOptions)(?:$| [&|])/.exec(type) ?? [];
  return name ? [{ keys: ['signal'], missing: name === 'RequestInit' ? 'null' : 'undefined' }] : [];
}

const namesSignalType = perFile(({ text }) => /AbortSignal|ClearableSignal/.test(text));

/** The signals that a written type shows, with no checker: through the interfaces and aliases of this file. */
export function holdingsWritten(source: Source, type: Node): Holding[] {
  const members = namesSignalType(source) ? [...membersOfType(source, type)] : [];
  const holdings = members.flatMap(([key, member]): Holding[] => {
    const text = textOf(source, member);
    if (!text.includes('Signal') || natureOfAnnotation(text) !== 'signal') return [];
    const signature = member.parent?.parent;
    const optional = signature?.type === Kind.TSPropertySignature && signature.optional;
    return [{ keys: [key], missing: missingIn(text) ?? (optional ? 'undefined' : undefined) }];
  });
  return holdings.length > 0 ? holdings : holdingsInText(textOf(source, type));
}
