import { projectRules } from '../../eslint-plugin/engine.js';
import { describeBlindSpots } from '../findings/blind-spot.js';
import type { Draft } from '../findings/finding.js';
import type { Problem } from '../findings/report.js';
import type { Invocation } from '../invocation/invocation.js';
import { startProgress } from '../terminal/progress.js';
import { planJobs } from './jobs.js';
import { runJobs } from './pool.js';
import type { FileResult, Job, JobResult, Setup } from './protocol.js';

/** Repairs that overlap take a pass each. The limit stops two that undo each other. */
const maxRepairPasses = 10;

export interface Checked {
  findings: Draft[];
  problems: Problem[];
  warnings: string[];
  /** The absolute paths of the files that the rules got through. */
  files: string[];
  repairs: { findings: number; files: number };
}

async function runPass(jobs: Job[], setup: Setup): Promise<JobResult[]> {
  const progress = startProgress(jobs.flatMap(({ files }) => files).length, process.stderr);
  try {
    return await runJobs(jobs, setup, progress.advance);
  } finally {
    progress.stop();
  }
}

/** With types, a change to one file can change the findings of any other in its project. */
function jobsAfter(changed: Set<string>, jobs: Job[]): Job[] {
  return jobs.flatMap((job) => {
    const files = job.files.filter((file) => changed.has(file));
    if (files.length === 0) return [];
    return job.project ? job : { files };
  });
}

/** Runs the rules on files, given by absolute paths. After repairs, what is reported is what is left. */
export async function checkFiles(files: string[], { cwd, options, settings, rules }: Invocation): Promise<Checked> {
  const latest = new Map<string, FileResult>();
  const warnings = new Set<string>();
  const repairs: FileResult[] = [];
  let jobs = planJobs(files, options.types);
  if (!options.types) {
    for (const name of rules.only?.filter((each) => each in projectRules) ?? [])
      warnings.add(`${name} can find nothing with --no-types.`);
  }
  for (let pass = 0; jobs.length > 0; pass++) {
    const fix = pass < maxRepairPasses ? options.fix : 'none';
    const done = await runPass(jobs, { cwd, settings, rules, fix, inlineConfig: options.inlineConfig, observe: false });
    const results = done.flatMap((each) => each.results);
    const spots = done.flatMap(({ sights }) => sights.flatMap(({ blindSpots }) => blindSpots));
    if (pass === 0) for (const sentence of describeBlindSpots(spots, cwd)) warnings.add(sentence);
    for (const result of results) {
      latest.set(result.file, result);
      if (result.repaired > 0) repairs.push(result);
    }
    jobs = jobsAfter(new Set(results.filter(({ repaired }) => repaired > 0).map(({ file }) => file)), jobs);
  }

  const results = files.flatMap((file) => latest.get(file) ?? []);
  return {
    findings: results.flatMap(({ findings }) => findings),
    problems: results.flatMap(({ problem }) => problem ?? []),
    warnings: [...warnings, ...results.flatMap((result) => result.warnings)],
    // A file that could not be fixed has a problem too, but was checked.
    files: results.filter(({ problem, findings }) => !problem || findings.length > 0).map(({ file }) => file),
    repairs: {
      findings: repairs.reduce((sum, { repaired }) => sum + repaired, 0),
      files: new Set(repairs.map(({ file }) => file)).size,
    },
  };
}
