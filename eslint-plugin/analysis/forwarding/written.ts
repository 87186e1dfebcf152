import { membersOfType } from '../annotations.js';
import { natureOfAnnotation } from '../signals.js';
import { textOf, type Source } from '../source.js';
import { Kind, type Node } from '../syntax.js';
import type { Holding } from '../types.js';

export function missingIn(type: string): Holding['missing'] {
  return /\bnull\b|^\?/.test(type) ? 'null' : /\bundefined\b|[?=]$/.test(type) ? 'undefined' : undefined;
}

/** The signals that the text of a type shows: the type itself, or the one in a well-known type of options. */
export function holdingsInText(type: string): Holding[] {
  if (natureOfAnnotation(type) === 'signal') return [{ keys: [], missing: missingIn(type) }];
  const [, name] = /(?:^|[&|] )(RequestInit|Abortable|AbortOptions)(?:$| [&|])/.exec(type) ?? [];
  return name ? [{ keys: ['signal'], missing: name === 'RequestInit' ? 'null' : 'undefined' }] : [];
}

/** The signals that a written type shows, with no checker: through the interfaces and aliases of this file. */
export function holdingsWritten(source: Source, type: Node): Holding[] {
  const members = [...membersOfType(source, type)].flatMap(([key, member]): Holding[] => {
    const text = textOf(source, member);
    if (natureOfAnnotation(text) !== 'signal') return [];
    const signature = member.parent?.parent;
    const optional = signature?.type === Kind.TSPropertySignature && signature.optional;
    return [{ keys: [key], missing: missingIn(text) ?? (optional ? 'undefined' : undefined) }];
  });
  return members.length > 0 ? members : holdingsInText(textOf(source, type));
}
