import path from 'node:path';
import { applyBaseline, type Scope } from './baseline/apply.js';
import { leadsOutside, relativePath } from './files/paths.js';
import { writeAtomically } from './files/write.js';
import type { Finding } from './findings/finding.js';
import { buildReport, type Coverage, type Problem, type Report } from './findings/report.js';
import type { Invocation } from './invocation/invocation.js';
import { render, type Surroundings } from './reporters/index.js';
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
  /** How many findings a baseline had hidden before these were saved. */
  suppressed?: number;
  scope: Scope;
}

/** A step of a GitHub workflow may run in a folder below the checkout's root. */
function repositoryPathsFrom(cwd: string): Surroundings['inRepository'] {
  const root = process.env.GITHUB_WORKSPACE;
  if (!root || leadsOutside(relativePath(root, cwd))) return (file) => file;
  return (file) => relativePath(root, path.resolve(cwd, file));
}

/** Resolves to whether the report went where it was meant to. If not, it is shown, so that nothing is lost. */
async function deliver(report: Report, { command, cwd, options }: Invocation): Promise<boolean> {
  const { format, outputFile } = options;
  // Standard output is the watched program's.
  const stream = command === 'run' ? process.stderr : process.stdout;
  const inRepository = repositoryPathsFrom(cwd);
  if (outputFile === undefined) {
    stream.write(await render(format, report, { inRepository, paint: paintFor(stream) }));
    return true;
  }
  const rendered = await render(format, report, { inRepository, paint: plain });
  try {
    await writeAtomically(path.resolve(cwd, outputFile), rendered);
  } catch (error) {
    stream.write(await render('text', report, { inRepository, paint: paintFor(stream) }));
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
  const { findings, problem } = await applyBaseline(invocation, wanted, outcome.scope);
  const problems = problem ? [...outcome.problems, problem] : outcome.problems;
  const suppressed = (outcome.suppressed ?? 0) + wanted.length - findings.length;
  const report = buildReport(findings, problems, { suppressed, ...outcome.coverage });

  const delivered = await deliver(report, invocation);
  for (const each of problems) tell('error', describeProblem(each));
  const { errors, warnings } = report.summary;
  const { maxWarnings } = invocation.options;
  if (warnings > maxWarnings)
    tell('error', `Found ${counted(warnings, 'warning')}, and --max-warnings is ${maxWarnings}.`);
  if (!delivered || problems.length > 0) return 2;
  return errors > 0 || warnings > maxWarnings ? 1 : 0;
}
