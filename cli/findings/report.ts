// A report: the findings, what could not be done, and the counts.
import { groupBy } from '../../eslint-plugin/engine.js';
import type { Covered } from './covered.js';
import { byPlace, type Finding, type Location } from './finding.js';

export const reportVersion = 1;

/** A part of the job that could not be done. Any one makes the exit code 2. */
export interface Problem extends Partial<Location> {
  message: string;
}

/** How much was looked at. It tells a clean report from a blind one. */
export interface Coverage {
  filesChecked: number;
  processesObserved: number;
  /** These three are given only where a run took part. */
  testsWatched?: number;
  requestsWatched?: number;
  listenersSeen?: number;
}

export interface Counts {
  errors: number;
  warnings: number;
}

export interface Summary extends Counts, Coverage {
  /** Findings that the baseline hides. No other count includes them. */
  suppressed: number;
  /** Warnings that `--quiet` leaves out, if there are any. No other count includes them. */
  warningsHidden?: number;
  /** Harmless findings that are not listed, if there are any. No other count includes them. */
  harmless?: number;
  ownCode: Counts;
  dependencies: Counts;
  byRule: Record<string, Counts>;
  byPackage: Record<string, Counts>;
}

/** What every format shows. As JSON, it is the JSON report. */
export interface Report {
  version: typeof reportVersion;
  findings: Finding[];
  /** The harmless findings that are only counted. A merge needs them, since a run may show one to do harm. */
  harmless?: Finding[];
  problems: Problem[];
  summary: Summary;
  /** What kept the check from seeing all of the code, in sentences. It does not change the exit code. */
  blindSpots?: string[];
  /** Where findings were looked for, and how. A baseline is pruned from a saved report by this. */
  covered?: Covered[];
}

function countsOf(findings: Finding[]): Counts {
  const errors = findings.filter(({ severity }) => severity === 'error').length;
  return { errors, warnings: findings.length - errors };
}

/** The largest group first. */
function countsBy(findings: Finding[], keyOf: (finding: Finding) => string): Record<string, Counts> {
  const groups = [...groupBy(findings, keyOf)].sort(([, a], [, b]) => b.length - a.length);
  return Object.fromEntries(groups.map(([key, group]) => [key, countsOf(group)]));
}

const isStatic = (finding: Finding): number => Number(finding.evidence === 'static');

export function buildReport(
  unsorted: Finding[],
  problems: Problem[],
  totals: Coverage & Pick<Summary, 'suppressed' | 'warningsHidden' | 'harmless'>,
): Report {
  // What was seen to happen comes before what might.
  const findings = unsorted.toSorted((a, b) => isStatic(a) - isStatic(b) || byPlace(a, b));
  const inDependencies = findings.filter((finding) => finding.package !== undefined);
  const summary: Summary = {
    ...countsOf(findings),
    ...totals,
    ownCode: countsOf(findings.filter((finding) => finding.package === undefined)),
    dependencies: countsOf(inDependencies),
    byRule: countsBy(findings, ({ rule }) => rule),
    byPackage: countsBy(inDependencies, (finding) => finding.package ?? ''),
  };
  return { version: reportVersion, findings, problems, summary };
}
