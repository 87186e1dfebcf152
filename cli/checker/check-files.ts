import { projectRules } from '../../eslint-plugin/engine.js';
import type { Draft } from '../findings/finding.js';
import type { Problem } from '../findings/report.js';
import type { Invocation } from '../invocation/invocation.js';
import { startProgress } from '../terminal/progress.js';
import { planJobs } from './jobs.js';
import { runJobs } from './pool.js';
import type { FileResult, Job, Setup } from './protocol.js';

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

async function runPass(jobs: Job[], setup: Setup, warnings: Set<string>): Promise<FileResult[]> {
  const results: FileResult[] = [];
  const progress = startProgress(jobs.flatMap(({ files }) => files).length, process.stderr);
  try {
    await runJobs(jobs, setup, {
      onResult(result) {
        results.push(result);
        progress.advance();
      },
      onWarning: (message) => warnings.add(message),
    });
    return results;
  } finally {
    progress.stop();
  }
}

/** With types, a change to one file can change the findings of any other in its project. */
function jobsAfter(changed: Set<string>, jobs: Job[]): Job[] {
  return jobs.flatMap((job) => {
    const files = job.files.filter((file) => changed.has(file));
    if (files.length === 0) return [];
    return job.tsconfig === undefined ? { files } : job;
  });
}

/** Runs the rules on files, given by absolute paths. After repairs, what is reported is what is left. */
export async function checkFiles(files: string[], { cwd, options, settings, rules }: Invocation): Promise<Checked> {
  const latest = new Map<string, FileResult>();
  const warnings = new Set<string>();
  const repairs: FileResult[] = [];
  let jobs = planJobs(files, cwd, options.types);
  if (jobs.every(({ tsconfig }) => tsconfig === undefined)) {
    for (const name of rules.only?.filter((each) => each in projectRules) ?? [])
      warnings.add(`${name} can find nothing without types, which need a tsconfig.json.`);
  }
  for (let pass = 0; jobs.length > 0; pass++) {
    const fix = pass < maxRepairPasses ? options.fix : 'none';
    const results = await runPass(jobs, { cwd, settings, rules, fix, inlineConfig: options.inlineConfig }, warnings);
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
