// How `check`, `run` and `report` all end: the baseline, the report and the exit code.
import path from 'node:path';
import { applyBaseline } from './baseline/apply.js';
import { isWithin, relativePath } from './files/paths.js';
import { writeAtomically } from './files/write.js';
import { narrowedTo, needOfCommand, type Covered } from './findings/covered.js';
import { isOnlySeen, type Finding } from './findings/finding.js';
import { buildReport, type Coverage, type Problem, type Report } from './findings/report.js';
import type { Invocation } from './invocation/invocation.js';
import { listsHarmless, selectRules } from './invocation/rule-selection.js';
import { setTemplatesAside } from './project/templates.js';
import { render } from './reporters/index.js';
import { describeProblem, verdictOf } from './reporters/phrases.js';
import type { Surroundings } from './reporters/reporter.js';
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
  warningsHidden?: number;
  blindSpots?: string[];
  /** Where it looked so well that a finding which it lacks has been fixed. */
  covered: Covered[];
  /** For a finding that a baseline has let through already. Matched again, it would take its hidden twin's entry. */
  isKnownToBeNew?: (finding: Finding) => boolean;
  /** For a harmless finding that a saved report lists. It stays listed. */
  wasListed?: (finding: Finding) => boolean;
}

/** A harmless finding is listed only if the flags, or the settings of its folder, ask for that. */
function listingFor({ cwd, options, settingsTree }: Invocation, { wasListed }: Outcome): (finding: Finding) => boolean {
  return (finding) => {
    if (finding.harmless === undefined || options.includeHarmless || wasListed?.(finding)) return true;
    const { settings } = settingsTree.effectiveIn(path.dirname(path.resolve(cwd, finding.file)));
    return listsHarmless(selectRules(options, settings.rules), finding.rule);
  };
}

/** A step of a GitHub workflow may run in a folder below the checkout's root. */
function repositoryPathsFrom(cwd: string): Surroundings['inRepository'] {
  const root = process.env.GITHUB_WORKSPACE;
  if (!root || !isWithin(root, cwd)) return (file) => file;
  return (file) => relativePath(root, path.resolve(cwd, file));
}

/** Resolves to whether the report went where it was meant to. If not, it is shown, so that nothing is lost. */
async function deliver(report: Report, { command, cwd, options }: Invocation): Promise<boolean> {
  const { format, outputFile } = options;
  // Standard output is the watched program's, or the patch's.
  const stream = command === 'run' || options.diff ? process.stderr : process.stdout;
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

/** Resolves to the exit code. */
export async function finish(invocation: Invocation, outcome: Outcome): Promise<number> {
  const { command, operands, rules, options } = invocation;
  const { isKnownToBeNew } = outcome;
  const own = command === 'check' ? setTemplatesAside(outcome.problems, invocation) : { ...outcome, blindSpots: [] };
  const blindSpots = [...(outcome.blindSpots ?? []), ...own.blindSpots];
  const covered = narrowedTo(rules.only, outcome.covered);
  const wanted = outcome.findings
    .filter(({ rule }) => rules.only?.includes(rule) ?? true)
    .map((each) => (command === 'run' && isOnlySeen(each) ? { ...each, needs: [needOfCommand(operands)] } : each));
  const isListed = listingFor(invocation, outcome);
  const { findings: left, problems: ofBaseline } = await applyBaseline(invocation, {
    findings: wanted,
    covered,
    isKnownToBeNew,
    isListed,
  });
  const findings = left.filter(isListed);
  const harmless = left.filter((finding) => !isListed(finding));
  const problems = [...invocation.settingsTree.problems, ...own.problems, ...ofBaseline];
  const shown = findings.filter(({ severity }) => severity === 'error' || !options.quiet);
  const suppressed = (outcome.suppressed ?? 0) + wanted.length - left.length;
  const warningsHidden = (outcome.warningsHidden ?? 0) + findings.length - shown.length || undefined;
  const report: Report = {
    ...buildReport(shown, problems, {
      suppressed,
      warningsHidden,
      harmless: harmless.length || undefined,
      ...outcome.coverage,
    }),
    harmless: harmless.length > 0 ? harmless : undefined,
    blindSpots: blindSpots.length > 0 ? blindSpots : undefined,
    // A warning that is left out must not be taken for one that was fixed.
    covered: covered.length > 0 && !warningsHidden ? covered : undefined,
  };

  for (const sentence of blindSpots) tell('warning', sentence);
  const overflow = options.format === 'sarif' && (await import('./reporters/sarif.js')).describeOverflow(shown.length);
  if (overflow) tell('warning', overflow);
  const delivered = await deliver(report, invocation);
  for (const each of problems) tell('error', describeProblem(each));
  const warnings = report.summary.warnings + (warningsHidden ?? 0);
  const isOverLimit = warnings > options.maxWarnings;
  if (isOverLimit)
    tell('error', `Found ${counted(warnings, 'warning')}, and --max-warnings is ${options.maxWarnings}.`);
  if (!delivered || problems.length > 0) return 2;
  return report.summary.errors > 0 || isOverLimit ? 1 : 0;
}
