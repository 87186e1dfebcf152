// A finding, as every command makes it and every format shows it.

export type Severity = 'error' | 'warning';
export type Evidence = 'static' | 'runtime' | 'both';

export interface Location {
  /** Relative to the working folder, with `/`. */
  file: string;
  /** From 1. */
  line: number;
  /** From 1. */
  column: number;
}

/** A further place that explains a finding: the ending that leaks, or a link of a chain. */
export interface Related extends Location {
  message: string;
  /** Whether the fault is mended here. Findings that share such a place are shown together. */
  isCause?: boolean;
  /** For the last link of a chain, the name of the function that it is in. */
  function?: string;
}

/** The gravest first. The last two are about work that goes on after an abort, and the others about listeners. */
export const verdicts = ['leaked', 'pile-up', 'latent', 'restarted', 'running'] as const;

/** What the tracker saw of one line. */
export interface Observation {
  verdict: (typeof verdicts)[number];
  /** How many listeners the line left, or how many timers, requests and processes it started. */
  count: number;
  /** Names of the first few tasks that left one. */
  tasks: string[];
  /** The source-mapped stack of one registration, a frame an entry. */
  stack: string[];
  /** Where the signal was made. */
  signalMadeAt?: Location;
  /** For a line in a dependency, the user's line that called it. */
  calledFrom?: Location;
  /** Listeners attached over time, as [milliseconds since the process began, count]. */
  timeline: [number, number][];
}

/** The code around a finding, so that a report can show it where the file is not at hand. */
export interface Excerpt {
  /** The number of the first of `lines`. */
  line: number;
  /** The column at which each of `lines` starts: 1, unless long lines were cut. */
  column: number;
  lines: string[];
}

/** How a finding came to be found. A later run that lacks one of these cannot show it to be fixed. */
export interface Conditions {
  /** Such as `types`, an option of the rule, or the command that was run. */
  needs?: string[];
  /** A digest of what could not be seen even so, such as imports that did not resolve. */
  despite?: string;
}

export interface Finding extends Location, Conditions {
  endLine?: number;
  /** The first column past the end. */
  endColumn?: number;
  /** With no prefix. */
  rule: string;
  severity: Severity;
  message: string;
  evidence: Evidence;
  /** Unchanged when lines move. */
  fingerprint: string;
  /** The dependency that `file` belongs to. */
  package?: string;
  /** A sentence on why the fault does no harm as the project stands. */
  harmless?: string;
  /** The class of its repair, where that has been worked out and the checked text does not have it yet. */
  repair?: 'same-effect' | 'stops-more';
  /** Why a run that makes repairs has left it, and what to change. Both are sentences. The rule's advice holds where there is no remedy. */
  notRepaired?: { reason: string; remedy?: string };
  related?: Related[];
  runtime?: Observation;
  excerpt?: Excerpt;
}

/** A finding less what is taken from the text of its file. */
export type Draft = Omit<Finding, 'fingerprint' | 'excerpt'>;

/** Whether only a run reports it. A check does not look into dependencies. */
export const isOnlySeen = ({ evidence, package: dependency }: Draft): boolean =>
  evidence === 'runtime' || (evidence === 'both' && dependency !== undefined);

export const isAboutWork = ({ verdict }: Observation): boolean => verdict === 'running' || verdict === 'restarted';

export const compareText = (a: string, b: string): number => (a < b ? -1 : Number(a > b));

export const byPlace = (a: Draft, b: Draft): number =>
  compareText(a.file, b.file) || a.line - b.line || a.column - b.column || compareText(a.rule, b.rule);

/** The line of code that a finding starts on. */
export const codeOf = ({ excerpt, line }: Finding): string | undefined => excerpt?.lines[line - excerpt.line]?.trim();
