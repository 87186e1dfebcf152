// Has a worker repair the files in which a check has found something.
import { relativePath } from '../files/paths.js';
import type { Repaired } from '../repair/repair-project.js';
import type { JobResult, Setup } from './protocol.js';
import { WorkerProcess } from './worker-process.js';

/** One job at a time, since a repair may reach into the files of another. */
export async function repairAll(done: JobResult[], setup: Setup): Promise<Repaired> {
  const outcomes: Repaired[] = [];
  let worker: WorkerProcess | undefined;
  try {
    for (const { job, results } of done) {
      const toRepair = results.filter(({ findings }) => findings.length > 0).map(({ file }) => file);
      if (toRepair.length === 0) continue;
      worker ??= WorkerProcess.start(job.project ? 'typed' : 'short');
      const death = await worker.ask({ job, setup, toRepair }, (reply) => {
        if (reply.kind === 'repaired') outcomes.push(reply.outcome);
      });
      if (!death) continue;
      worker = undefined;
      const problems = toRepair.map((file) => ({
        file: relativePath(setup.cwd, file),
        message: `Not fixed: ${death.cause}.`,
      }));
      outcomes.push({ repaired: [], notes: [], problems });
    }
  } finally {
    worker?.stop();
  }
  const all = <K extends keyof Repaired>(key: K): Repaired[K][number][] =>
    outcomes.flatMap((each): Repaired[K][number][] => each[key]);
  return { repaired: all('repaired'), notes: all('notes'), problems: all('problems') };
}
