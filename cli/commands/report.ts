import { mergeFindings } from '../findings/merge.js';
import type { Coverage } from '../findings/report.js';
import { finish } from '../finish.js';
import type { Invocation } from '../invocation/invocation.js';
import { describeProblem } from '../reporters/phrases.js';
import type { SavedReport } from '../saved-reports/own-report.js';
import { readReports } from '../saved-reports/read-reports.js';
import { UserError } from '../user-error.js';

export async function report(invocation: Invocation): Promise<number> {
  const { reports, problems: unusable } = readReports(invocation.operands, invocation.cwd);
  const problems = [...unusable, ...reports.flatMap((each) => each.problems)];
  const total = (key: keyof SavedReport['summary']): number =>
    reports.reduce((sum, { summary }) => sum + (summary[key] ?? 0), 0);
  const coverage: Coverage = { filesChecked: total('filesChecked'), processesObserved: total('processesObserved') };
  for (const key of ['testsWatched', 'requestsWatched', 'listenersSeen'] as const)
    if (reports.some(({ summary }) => summary[key] !== undefined)) coverage[key] = total(key);

  const filtered = reports.filter(({ summary }) => summary.suppressed > 0);
  const prunes = invocation.options.baseline === 'prune';
  if (prunes && filtered.length > 0)
    throw new UserError('Cannot prune: a baseline has hidden findings in these reports, so they would look mended.');
  const leftByBaseline = new Set(filtered.flatMap(({ findings }) => findings.map(({ fingerprint }) => fingerprint)));

  return finish(invocation, {
    findings: mergeFindings(reports.flatMap(({ findings }) => findings)),
    problems: [...new Map(problems.map((problem) => [describeProblem(problem), problem])).values()],
    coverage,
    suppressed: total('suppressed'),
    scope: {
      // A report does not say where it looked. To ask for pruning is to say that these cover everything.
      wouldHaveFound: ({ evidence }) =>
        prunes &&
        problems.length === 0 &&
        (evidence === 'static' ? coverage.filesChecked : coverage.processesObserved) > 0,
      isKnownToBeNew: ({ fingerprint }) => leftByBaseline.has(fingerprint),
    },
  });
}
