// Which of a rule's problems go to the linter.
import type { TSESLint } from '@typescript-eslint/utils';
import type { Source } from './analysis/syntax/source.js';
import type { Range } from './analysis/syntax/tree.js';
import { withoutHidden } from './directives.js';

/** `rule` is the name with no prefix. It must be called for a rule with no problem too. */
export function problemsToReport<T extends { range: Range; harmless?: string }>(
  _context: TSESLint.RuleContext<string, [object?]>,
  source: Source,
  { rule, wantsHarmless }: { rule: string; wantsHarmless: boolean },
  problems: T[],
): T[] {
  return withoutHidden(source, rule, problems).filter(({ harmless }) => wantsHarmless || harmless === undefined);
}
