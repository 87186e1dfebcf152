// `abortlint report`: merges saved reports.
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
  if (invocation.options.baseline === 'prune' && filtered.length > 0)
    throw new UserError('Cannot prune: a baseline has hidden findings in these reports, so they would look fixed.');
  const leftByBaseline = new Set(filtered.flatMap(({ findings }) => findings.map(({ fingerprint }) => fingerprint)));

  const listed = new Set(reports.flatMap(({ findings }) => findings.map(({ fingerprint }) => fingerprint)));

  return finish(invocation, {
    findings: mergeFindings([
      ...reports.flatMap(({ findings }) => findings),
      ...reports.flatMap(({ harmless = [] }) => harmless),
    ]),
    problems: [...new Map(problems.map((problem) => [describeProblem(problem), problem])).values()],
    coverage,
    suppressed: reports.reduce((sum, { hiddenByEslint = 0 }) => sum + hiddenByEslint, total('suppressed')),
    warningsHidden: total('warningsHidden'),
    blindSpots: [...new Set(reports.flatMap(({ blindSpots }) => blindSpots))],
    // A report that could not be read may have held a finding that the others lack.
    covered: unusable.length > 0 ? [] : reports.flatMap(({ covered }) => covered),
    wasListed: ({ fingerprint }) => listed.has(fingerprint),
    isKnownToBeNew: ({ fingerprint }) => leftByBaseline.has(fingerprint),
  });
}
