import { availableParallelism } from 'node:os';
import { relativePath } from '../files/paths.js';
import { tooDeep } from '../project/nesting.js';
import { UserError } from '../user-error.js';
import { withoutTypes, type FileResult, type Job, type Setup } from './protocol.js';
import { WorkerProcess } from './worker-process.js';

/** Each worker must load and warm up the rules for itself, which takes as long as checking this many files. */
const filesPerWorker = 300;
const maxWorkers = 4;
/** With fewer files each, V8's optimiser takes more from the other workers' cores than it gives back. */
const filesWorthOptimising = 2000;

export interface Listener {
  onResult(result: FileResult): void;
  onWarning(message: string): void;
}

/** Does a job to its end. A file that kills the worker is named, and a new worker takes the rest. */
async function runJob(worker: WorkerProcess, job: Job, setup: Setup, listener: Listener): Promise<void> {
  const pending = new Set(job.files);
  const state: { current?: string; refusal?: string } = {};
  const death = await worker.ask({ job, setup }, (reply) => {
    if (reply.kind === 'started') state.current = reply.file;
    else if (reply.kind === 'warning') listener.onWarning(reply.message);
    else if (reply.kind === 'refused') state.refusal = reply.message;
    else if (reply.kind === 'checked') {
      state.current = undefined;
      pending.delete(reply.result.file);
      listener.onResult(reply.result);
    }
  });
  if (state.refusal !== undefined) throw new UserError(state.refusal);
  if (!death) return;

  // With types, any death but the parser's is put down to their memory.
  const file = death.kind === 'overflow' || job.tsconfig === undefined ? state.current : undefined;
  if (file !== undefined) {
    pending.delete(file);
    const message = death.kind === 'overflow' ? tooDeep : `Not checked: ${death.cause}.`;
    const problem = { file: relativePath(setup.cwd, file), message };
    listener.onResult({ file, findings: [], warnings: [], repaired: 0, problem });
    if (pending.size > 0) await runJob(worker, { ...job, files: [...pending] }, setup, listener);
  } else if (job.tsconfig !== undefined) {
    listener.onWarning(withoutTypes(relativePath(setup.cwd, job.tsconfig), death.cause));
    await runJob(worker, { files: [...pending] }, setup, listener);
  } else throw new UserError(`No file can be checked: ${death.cause}.`);
}

/** Shares the jobs out among workers. Those with types all go to one, so that one project is in memory at a time. */
export async function runJobs(jobs: Job[], setup: Setup, listener: Listener): Promise<void> {
  const typed = jobs.filter(({ tsconfig }) => tsconfig !== undefined);
  const untyped = jobs.filter(({ tsconfig }) => tsconfig === undefined);
  const total = untyped.reduce((sum, { files }) => sum + files.length, 0);
  const count = Math.max(1, Math.min(Math.ceil(total / filesPerWorker), availableParallelism(), maxWorkers));
  const isWorthOptimising = count === 1 || total / count > filesWorthOptimising;

  const work = async (own: Job[]): Promise<void> => {
    const worker = new WorkerProcess({ optimises: isWorthOptimising || own.length > 0 });
    const next = (): Job | undefined => own.shift() ?? untyped.shift();
    try {
      for (let job = next(); job; job = next()) await runJob(worker, job, setup, listener);
    } finally {
      worker.stop();
    }
  };
  await Promise.all(Array.from({ length: count }, (_, index) => work(index === 0 ? typed : [])));
}
