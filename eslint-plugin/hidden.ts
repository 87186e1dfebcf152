// Which of a rule's problems go to the linter: not those that a comment or a baseline hides, nor harmless ones.
//
// A linter calls one of its own comments unused, and `--fix` removes it, unless the rule that it names reports on its
// line. So a problem under such a comment is always reported, by that rule, for the linter to hide.
import type { TSESLint } from '@typescript-eslint/utils';
import { perFile } from './analysis/syntax/cache.js';
import type { Source } from './analysis/syntax/source.js';
import { positionOf } from './analysis/syntax/text.js';
import type { Range } from './analysis/syntax/tree.js';
import { isCountedByEslint, recordedAmong } from './baseline/recorded.js';
import { coverOf, directiveState } from './directives.js';

type Context = TSESLint.RuleContext<string, [object?]>;

interface Exchange {
  /** Of the rules that have run. */
  contexts: Map<string, Context>;
  /** Findings that are to be reported by the rule that a comment names, which may not have run yet. */
  waiting: { to: string; from: string; offset: number }[];
}

/** The same tree may be linted again, with other rules. */
const exchanges = perFile(() => new WeakMap<object, Exchange>());

function exchangeOf(source: Source, { sourceCode }: Context): Exchange {
  const exchange: Exchange = exchanges(source).get(sourceCode) ?? { contexts: new Map(), waiting: [] };
  exchanges(source).set(sourceCode, exchange);
  return exchange;
}

function deliver(source: Source, { contexts, waiting }: Exchange): void {
  for (const finding of waiting.splice(0)) {
    const { line, column } = positionOf(source, finding.offset);
    // ESLint takes a plain message, though typescript-eslint's types do not.
    const descriptor = { loc: { line, column: column - 1 }, message: `This line has a finding of ${finding.from}.` };
    const context = contexts.get(finding.to);
    if (context) context.report(descriptor as unknown as TSESLint.ReportDescriptor<string>);
    else waiting.push(finding);
  }
}

/** `rule` is the name with no prefix. It must be called for a rule with no problem too. */
export function problemsToReport<T extends { range: Range; harmless?: string }>(
  context: Context,
  source: Source,
  { rule, wantsHarmless }: { rule: string; wantsHarmless: boolean },
  problems: T[],
): T[] {
  const exchange = exchangeOf(source, context);
  const { used, areIgnored } = directiveState(source);
  const [uncovered, leftToLinter]: [T[], T[]] = [[], []];
  for (const problem of problems) {
    const [offset] = problem.range;
    const cover = areIgnored ? undefined : coverOf(source, rule, offset);
    if (!cover) uncovered.push(problem);
    else if (cover.directive.tool === 'abortlint') used.add(cover.directive);
    // ESLint does not know oxlint's comments, and would show what is reported for their sake.
    else if (cover.rule === rule) (cover.directive.tool === 'eslint' ? leftToLinter : uncovered).push(problem);
    else if (cover.directive.tool === 'eslint') exchange.waiting.push({ to: cover.rule, from: rule, offset });
  }
  exchange.contexts.set(rule, context);
  deliver(source, exchange);

  const isWanted = ({ harmless }: T): boolean => wantsHarmless || harmless === undefined;
  const readsBaseline = !source.services.abortlint && uncovered.some(isWanted) && !isCountedByEslint(context, source);
  const recorded = new Set(readsBaseline ? recordedAmong(source, rule, uncovered) : []);
  return [...leftToLinter, ...uncovered.filter((problem) => isWanted(problem) && !recorded.has(problem))];
}
