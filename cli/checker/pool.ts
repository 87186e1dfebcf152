import { availableParallelism } from 'node:os';
import { relativePath, statOf } from '../files/paths.js';
import { tooDeep } from '../project/nesting.js';
import { UserError } from '../user-error.js';
import { withoutTypes, type FileResult, type Job, type Setup } from './protocol.js';
import { WorkerProcess, type Death, type Length } from './worker-process.js';

/** Each worker must load and warm up the rules for itself, which takes as long as checking this many files. */
const filesPerWorker = 300;
/** In a long run, V8's optimiser keeps a second core busy. */
const coresPerWorker: Record<Length, number> = { short: 1, long: 2 };
/** Up to this much source with no types, a run is short. */
const shortRunBytes = 12_000_000;
const maxWorkers = 4;

export interface Listener {
  onResult(result: FileResult): void;
  onWarning(message: string): void;
}

/** A job that its worker did not survive. */
interface Accident {
  death: Death;
  /** The file that it was busy with, if any. */
  file?: string;
  unfinished: string[];
}

async function attempt(
  worker: WorkerProcess,
  job: Job,
  setup: Setup,
  listener: Listener,
): Promise<Accident | undefined> {
  const pending = new Set(job.files);
  const state: { order: string[]; refusal?: string } = { order: [] };
  const death = await worker.ask({ job, setup }, (reply) => {
    if (reply.kind === 'starting') state.order = reply.files;
    else if (reply.kind === 'warning') listener.onWarning(reply.message);
    else if (reply.kind === 'refused') state.refusal = reply.message;
    else if (reply.kind === 'checked') {
      pending.delete(reply.result.file);
      listener.onResult(reply.result);
    }
  });
  if (state.refusal !== undefined) throw new UserError(state.refusal);
  return death && { death, file: state.order.find((file) => pending.has(file)), unfinished: [...pending] };
}

/** Names what killed a worker, and gives the job that is left for the next. */
function recover({ death, file, unfinished }: Accident, job: Job, { cwd }: Setup, listener: Listener): Job {
  // With types, any death but the parser's is put down to their memory.
  if (job.tsconfig !== undefined && (file === undefined || death.kind !== 'overflow')) {
    listener.onWarning(withoutTypes(relativePath(cwd, job.tsconfig), death.cause));
    return { files: unfinished };
  }
  if (file === undefined) throw new UserError(`No file can be checked: ${death.cause}.`);
  const message = death.kind === 'overflow' ? tooDeep : `Not checked: ${death.cause}.`;
  const problem = { file: relativePath(cwd, file), message };
  listener.onResult({ file, findings: [], warnings: [], repaired: 0, problem });
  return { ...job, files: unfinished.filter((each) => each !== file) };
}

/** Does the jobs of `own`, then those of `shared` until none is left, with one worker at a time. */
async function work(own: Job[], shared: Job[], length: Length, setup: Setup, listener: Listener): Promise<void> {
  let worker: WorkerProcess | undefined;
  const next = (): Job | undefined => own.shift() ?? shared.shift();
  try {
    for (let job = next(); job; job = next()) {
      worker ??= WorkerProcess.start(length);
      const accident = await attempt(worker, job, setup, listener);
      if (!accident) continue;
      worker = undefined;
      const rest = recover(accident, job, setup, listener);
      if (rest.files.length > 0) own.unshift(rest);
    }
  } finally {
    worker?.stop();
  }
}

function isSmall(files: string[]): boolean {
  let bytes = 0;
  return files.every((file) => (bytes += statOf(file)?.size ?? 0) <= shortRunBytes);
}

/** Shares the jobs out among workers. Those with types all go to one, so that one project is in memory at a time. */
export async function runJobs(jobs: Job[], setup: Setup, listener: Listener): Promise<void> {
  const typed = jobs.filter(({ tsconfig }) => tsconfig !== undefined);
  const untyped = jobs.filter(({ tsconfig }) => tsconfig === undefined);
  const files = untyped.flatMap((job) => job.files);
  const length = typed.length === 0 && isSmall(files) ? 'short' : 'long';
  const wanted = Math.ceil(files.length / filesPerWorker);
  const count = Math.max(1, Math.min(wanted, Math.floor(availableParallelism() / coresPerWorker[length]), maxWorkers));
  await Promise.all(
    Array.from({ length: count }, (_, index) => work(index === 0 ? typed : [], untyped, length, setup, listener)),
  );
}
