// Ends `abortlint run`: joins what the tracker saw with what the rules read in the same files.
import path from 'node:path';
import { leakRule, workRule } from './catalogue.js';
import { lineReaderIn } from './files/lines.js';
import { completeFindings } from './findings/complete.js';
import { needOfCommand } from './findings/covered.js';
import type { Draft } from './findings/finding.js';
import { explainFindings } from './findings/merge.js';
import type { Coverage, Problem } from './findings/report.js';
import { ownPlacesOf, rulesAboutWork } from './findings/work.js';
import { finish } from './finish.js';
import type { Invocation } from './invocation/invocation.js';
import { severitySetFor } from './invocation/rule-selection.js';
import { tell } from './terminal/messages.js';
import { UserError } from './user-error.js';

export interface Observed {
  findings: Draft[];
  problems: Problem[];
  coverage: Coverage;
  /** Whether the command ran to a good end. If not, a leak that was not seen may still be there. */
  succeeded: boolean;
}

/** What the rules say of the files that the run points at. One that cannot be read or parsed only goes without an explanation. */
async function readAbout(seen: Draft[], invocation: Invocation): Promise<Draft[]> {
  const rulesFor = ({ rule }: Draft): string[] =>
    (rule === workRule ? rulesAboutWork : [rule]).filter((name) => name in invocation.rules.enabled);
  const filesFor = (draft: Draft): string[] =>
    draft.rule === workRule ? ownPlacesOf(draft).map(({ file }) => file) : [draft.file];
  const only = [...new Set(seen.flatMap(rulesFor))];
  if (only.length === 0) return [];
  const { checkFiles } = await import('./checker/check-files.js');
  const files = [...new Set(seen.flatMap(filesFor))].map((file) => path.resolve(invocation.cwd, file));
  const enabled = Object.fromEntries(Object.entries(invocation.rules.enabled).filter(([name]) => only.includes(name)));
  try {
    const { findings } = await checkFiles(files, { ...invocation, rules: { enabled, only } });
    // A rule that explains a warning about work does not turn it into an error, which would fail the run.
    return findings.map((each) => (each.rule === leakRule ? each : { ...each, severity: 'warning' }));
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    tell('warning', error.message);
    return [];
  }
}

/** Settings and comments apply to work that goes on as they do to a rule's findings. Leaks have `accept` instead. */
async function asConfigured(seen: Draft[], { cwd, options, rules, settingsTree }: Invocation): Promise<Draft[]> {
  if (!seen.some(({ rule }) => rule === workRule)) return seen;
  const { commentFinderIn } = await import('./project/commented.js');
  const isCommented = commentFinderIn(cwd, workRule);
  return seen.flatMap((draft) => {
    if (draft.rule !== workRule) return draft;
    const { settings } = settingsTree.effectiveIn(path.dirname(path.resolve(cwd, draft.file)));
    const severity = severitySetFor(workRule, settings.rules) ?? draft.severity;
    if (options.inlineConfig && ownPlacesOf(draft).some(isCommented)) return [];
    if (severity === 'off') return rules.only?.includes(workRule) ? draft : [];
    return { ...draft, severity };
  });
}

export async function finishRun(invocation: Invocation, observed: Observed): Promise<number> {
  const { problems, coverage, succeeded } = observed;
  const seen = await asConfigured(observed.findings, invocation);
  const linesOf = lineReaderIn(invocation.cwd);
  const read = await readAbout(seen, invocation);
  return finish(invocation, {
    findings: explainFindings(completeFindings(seen, linesOf), completeFindings(read, linesOf)),
    problems,
    coverage,
    covered: succeeded && problems.length === 0 ? [{ command: needOfCommand(invocation.operands) }] : [],
  });
}
