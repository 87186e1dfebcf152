import type { Draft } from '../findings/finding.js';
import type { Problem } from '../findings/report.js';
import type { FixLevel } from '../invocation/arguments.js';
import type { LintSetup } from '../project/lint.js';

export interface Setup extends LintSetup {
  cwd: string;
  fix: FixLevel;
}

/** Files for a worker to check. All paths are absolute. */
export interface Job {
  files: string[];
  /** The nearest tsconfig.json of them all. Without it there are no types. */
  tsconfig?: string;
}

export interface FileResult {
  file: string;
  findings: Draft[];
  /** What kept the file from being checked. */
  problem?: Problem;
  warnings: string[];
  /** How many findings were repaired. If any, the file has changed and `findings` are out of date. */
  repaired: number;
}

export interface Request {
  job: Job;
  setup: Setup;
}

export type Reply =
  /** These files come next, in this order. So a crash can be put down to the first that has no result. */
  | { kind: 'starting'; files: string[] }
  | { kind: 'checked'; result: FileResult }
  | { kind: 'warning'; message: string }
  /** The settings are wrong: no file can be checked. */
  | { kind: 'refused'; message: string }
  | { kind: 'done' };

export const withoutTypes = (tsconfig: string, cause: string): string =>
  `${tsconfig}: Its files are checked without types: ${cause}.`;
