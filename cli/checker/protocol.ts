// What the main process and its workers say to each other.
import type { BlindSpot } from '../findings/blind-spot.js';
import type { Draft } from '../findings/finding.js';
import type { Problem } from '../findings/report.js';
import type { FixLevel } from '../invocation/arguments.js';
import type { Observations } from '../project/disk.js';
import type { LintSetup } from '../project/lint.js';
import type { ProjectFolder } from '../project/project-folders.js';
import type { Repaired } from '../repair/repair-project.js';

export interface Setup extends LintSetup {
  cwd: string;
  fix: FixLevel;
  /** Whether the results will be cached, so that it must be known what they rest on. */
  observe: boolean;
  /** Texts to read in place of files, by absolute path. */
  unsaved: Readonly<Record<string, string>>;
}

/** Files for a worker to check. All paths are absolute. */
export interface Job {
  files: string[];
  /** Where the project of them all begins. Without it there are no types. */
  project?: ProjectFolder;
  /** The jobs that this one is made of, so that their projects can share programs. `project` is then the first's. */
  joined?: Job[];
  /** Whether all the replies come at its end. That is quicker, but a crash cannot be put down to a file. */
  isBatch?: boolean;
}

export interface FileResult {
  file: string;
  findings: Draft[];
  /** What kept the file from being checked. */
  problem?: Problem;
  warnings: string[];
  typed?: boolean;
}

/** How well the files of one project could be seen. */
export interface Sight {
  files: string[];
  /** Those that may have cost a finding, which the user is told of. */
  blindSpots: BlindSpot[];
  /** A digest of all the project's blind spots, if it has any. It is the same in any checkout. */
  despite?: string;
}

export interface Request {
  job: Job;
  setup: Setup;
  /** Those of the job's files that are to be repaired. The job is then not checked. */
  toRepair?: string[];
}

export type Reply =
  /** These files come next, in this order. So a crash can be put down to the first that has no result. */
  | { kind: 'starting'; files: string[] }
  | { kind: 'checked'; result: FileResult }
  | { kind: 'sight'; sight: Sight }
  /** What the job's results rest on. */
  | { kind: 'observed'; observations: Observations }
  | { kind: 'repaired'; outcome: Repaired }
  /** The settings are wrong: no file can be checked. */
  | { kind: 'refused'; message: string }
  | { kind: 'done' };

/** All that a job has come to. */
export interface JobResult {
  job: Job;
  results: FileResult[];
  sights: Sight[];
  /** Nothing for a job with no types, or one that a worker did not survive. */
  observations?: Observations;
}

export const withoutTypes = ({ config, folder }: ProjectFolder, cause: string): Sight => ({
  files: [],
  blindSpots: [{ kind: 'types', name: config ?? folder, cause }],
});
