import path from 'node:path';
import { applyBaseline } from './baseline/apply.js';
import type { Suppression } from './baseline/baseline-file.js';
import { writeAtomically } from './files/write.js';
import type { Finding } from './findings/finding.js';
import { buildReport, type Coverage, type Problem, type Report } from './findings/report.js';
import type { Invocation } from './invocation/invocation.js';
import { render } from './reporters/index.js';
import { describeProblem, verdictOf } from './reporters/phrases.js';
import { paintFor, plain } from './terminal/colour.js';
import { tell } from './terminal/messages.js';
import { causeOf } from './user-error.js';
import { counted } from './wording.js';

/** What a command has come to. */
export interface Outcome {
  findings: Finding[];
  problems: Problem[];
  coverage: Coverage;
  /** Whether the command looked where this entry of the baseline points, so that its absence means it is mended. */
  wouldHaveFound: (suppression: Suppression) => boolean;
}

/** Resolves to whether the report went where it was meant to. If not, it is shown, so that nothing is lost. */
async function deliver(report: Report, { command, cwd, options }: Invocation): Promise<boolean> {
  const { format, outputFile } = options;
  // Standard output is the watched program's.
  const stream = command === 'run' ? process.stderr : process.stdout;
  if (outputFile === undefined) {
    stream.write(await render(format, report, { cwd, paint: paintFor(stream) }));
    return true;
  }
  const rendered = await render(format, report, { cwd, paint: plain });
  try {
    await writeAtomically(path.resolve(cwd, outputFile), rendered);
  } catch (error) {
    stream.write(await render('text', report, { cwd, paint: paintFor(stream) }));
    tell('error', `${outputFile}: Cannot be written: ${causeOf(error)}.`);
    return false;
  }
  if (!outputFile.startsWith('/dev/')) stream.write(`${verdictOf(report)}\n`);
  return true;
}

/** How every command ends: the baseline, the report, and the exit code, which it resolves to. */
export async function finish(invocation: Invocation, outcome: Outcome): Promise<number> {
  const { only } = invocation.rules;
  const wanted = outcome.findings.filter(({ rule }) => only?.includes(rule) ?? true);
  const { findings, problem } = await applyBaseline(invocation, wanted, outcome.wouldHaveFound);
  const problems = problem ? [...outcome.problems, problem] : outcome.problems;
  const report = buildReport(findings, problems, { suppressed: wanted.length - findings.length, ...outcome.coverage });

  const delivered = await deliver(report, invocation);
  for (const each of problems) tell('error', describeProblem(each));
  const { errors, warnings } = report.summary;
  const { maxWarnings } = invocation.options;
  if (warnings > maxWarnings)
    tell('error', `Found ${counted(warnings, 'warning')}, and --max-warnings is ${maxWarnings}.`);
  if (!delivered || problems.length > 0) return 2;
  return errors > 0 || warnings > maxWarnings ? 1 : 0;
}
