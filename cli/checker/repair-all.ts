// Has a worker repair the files in which a check has found something.
import path from 'node:path';
import { relativePath } from '../files/paths.js';
import type { Draft } from '../findings/finding.js';
import type { Invocation } from '../invocation/invocation.js';
import { profilesFor } from '../project/profiles.js';
import type { Repaired } from '../repair/repair-project.js';
import { startProgress } from '../terminal/progress.js';
import { planJobs } from './jobs.js';
import { WorkerProcess } from './worker-process.js';

/** One job at a time, since a repair may reach into the files of another. `files` are all that were checked. */
export async function repairAll(files: string[], findings: Draft[], invocation: Invocation): Promise<Repaired> {
  const { cwd, options } = invocation;
  const { inlineConfig, fix, diff } = options;
  const faulty = new Set(findings.map(({ file }) => path.resolve(cwd, file)));
  const common = { ...profilesFor(files, invocation), cwd, inlineConfig, fix, diff, observe: false };
  const all: Repaired = { texts: [], made: [], fates: { before: [], after: [] }, warnings: [], problems: [] };
  const add = ({ texts, made, fates, warnings, problems }: Repaired): void => {
    all.texts.push(...texts);
    all.made.push(...made);
    all.fates = { before: all.fates.before.concat(fates.before), after: all.fates.after.concat(fates.after) };
    all.warnings.push(...warnings);
    all.problems.push(...problems);
  };

  const progress = startProgress({ verb: 'tried to repair', total: faulty.size, given: files.length }, process.stderr);
  let worker: WorkerProcess | undefined;
  try {
    for (const job of planJobs(files, options.types, common)) {
      const toRepair = job.files.filter((file) => faulty.has(file));
      if (toRepair.length === 0) continue;
      worker ??= WorkerProcess.start(job.project ? 'typed' : 'untyped');
      const setup = { ...common, unsaved: diff ? Object.fromEntries(all.texts) : {} };
      const death = await worker.ask({ job, setup, toRepair }, (reply) => {
        if (reply.kind === 'repaired') add(reply.outcome);
      });
      for (const file of toRepair) progress.advance(file);
      if (!death) continue;
      worker = undefined;
      all.problems.push(
        ...toRepair.map((file) => ({ file: relativePath(cwd, file), message: `Not fixed: ${death.cause}.` })),
      );
    }
  } finally {
    progress.stop();
    worker?.stop();
  }
  return all;
}
