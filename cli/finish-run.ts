// Ends `abortlint run`: joins what the tracker saw with what the lint rule reads in the same files.
import path from 'node:path';
import { leakRule } from './catalogue.js';
import { lineReaderIn } from './files/lines.js';
import { completeFindings } from './findings/complete.js';
import { needOfCommand } from './findings/covered.js';
import type { Draft } from './findings/finding.js';
import { explainFindings } from './findings/merge.js';
import type { Coverage, Problem } from './findings/report.js';
import { finish } from './finish.js';
import type { Invocation } from './invocation/invocation.js';
import { tell } from './terminal/messages.js';
import { UserError } from './user-error.js';

export interface Observed {
  findings: Draft[];
  problems: Problem[];
  coverage: Coverage;
  /** Whether the command ran to a good end. If not, a leak that was not seen may still be there. */
  succeeded: boolean;
}

/** What the rule says of the files that leaked. One that cannot be read or parsed only goes without an explanation. */
async function readLeakingFiles(seen: Draft[], invocation: Invocation): Promise<Draft[]> {
  const configured = invocation.rules.enabled[leakRule];
  if (seen.length === 0 || !configured) return [];
  const { checkFiles } = await import('./checker/check-files.js');
  const files = [...new Set(seen.map(({ file }) => path.resolve(invocation.cwd, file)))];
  const rules = { enabled: { [leakRule]: configured }, only: [leakRule] };
  try {
    return (await checkFiles(files, { ...invocation, rules })).findings;
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    tell('warning', error.message);
    return [];
  }
}

export async function finishRun(invocation: Invocation, observed: Observed): Promise<number> {
  const { findings: seen, problems, coverage, succeeded } = observed;
  const linesOf = lineReaderIn(invocation.cwd);
  const read = await readLeakingFiles(seen, invocation);
  return finish(invocation, {
    findings: explainFindings(completeFindings(seen, linesOf), completeFindings(read, linesOf)),
    problems,
    coverage,
    covered: succeeded && problems.length === 0 ? [{ command: needOfCommand(invocation.operands) }] : [],
  });
}
