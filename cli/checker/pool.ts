// Shares jobs out among worker processes, and carries on when one of them dies.
import { availableParallelism } from 'node:os';
import { relativePath } from '../files/paths.js';
import { tooDeep } from '../project/nesting.js';
import { UserError } from '../user-error.js';
import { joinProjects } from './jobs.js';
import { withoutTypes, type Job, type JobResult, type Setup } from './protocol.js';
import { WorkerProcess, type Death, type WorkerKind } from './worker-process.js';

/** Each worker must load and warm up the rules for itself, which takes as long as checking this many files. */
const filesPerWorker = 300;
/** With types, V8's optimiser and collector keep a second core busy. */
const coresPerWorker: Record<WorkerKind, number> = { untyped: 1, typed: 2 };
/** A worker with types holds a whole project in memory. */
const maxWorkers: Record<WorkerKind, number> = { untyped: 8, typed: 2 };

interface Work {
  setup: Setup;
  kind: WorkerKind;
  onFile: (file: string) => void;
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
  into: JobResult,
  { setup, onFile }: Work,
): Promise<Accident | undefined> {
  const pending = new Set(job.files);
  const state: { order: string[]; refusal?: string } = { order: [] };
  const death = await worker.ask({ job, setup }, (reply) => {
    if (reply.kind === 'starting') state.order = reply.files;
    else if (reply.kind === 'sight') into.sights.push(reply.sight);
    else if (reply.kind === 'observed' && job === into.job) into.observations = reply.observations;
    else if (reply.kind === 'refused') state.refusal = reply.message;
    else if (reply.kind === 'checked') {
      pending.delete(reply.result.file);
      into.results.push(reply.result);
      onFile(reply.result.file);
    }
  });
  if (state.refusal !== undefined) throw new UserError(state.refusal);
  return death && { death, file: state.order.find((file) => pending.has(file)), unfinished: [...pending] };
}

/** Names what killed a worker, and gives the job that is left for the next. */
function recover({ death, file, unfinished }: Accident, job: Job, into: JobResult, { setup, onFile }: Work): Job {
  if (job.isBatch) return { files: unfinished };
  // With types, any death but the parser's is put down to their memory.
  if (job.project && (file === undefined || death.kind !== 'overflow')) {
    into.sights.push(withoutTypes(job.project, death.cause));
    return { files: unfinished };
  }
  if (file === undefined) throw new UserError(`No file can be checked: ${death.cause}.`);
  const message = death.kind === 'overflow' ? tooDeep : `Not checked: ${death.cause}.`;
  const problem = { file: relativePath(setup.cwd, file), message };
  into.results.push({ file, findings: [], warnings: [], problem });
  onFile(file);
  return { ...job, files: unfinished.filter((each) => each !== file) };
}

/** Takes jobs from `queue` until none is left, and then from `other`, with one worker at a time. */
async function drain(queue: Job[], work: Work, other: Job[] = []): Promise<JobResult[]> {
  let worker: WorkerProcess | undefined;
  const complete = async (job: Job): Promise<JobResult[]> => {
    const result: JobResult = { job, results: [], sights: [] };
    for (let rest = job; rest.files.length > 0;) {
      worker ??= WorkerProcess.start(work.kind);
      const accident = await attempt(worker, rest, result, work);
      if (!accident) break;
      worker = undefined;
      if (job.joined) {
        // The trouble is one project's, or that they do not fit in memory together. So each starts anew by itself.
        queue.push(...job.joined);
        return [];
      }
      rest = recover(accident, rest, result, work);
    }
    return [result];
  };
  try {
    const done: JobResult[] = [];
    const next = (): Job | undefined => queue.shift() ?? other.shift();
    for (let job = next(); job; job = next()) done.push(...(await complete(job)));
    return done;
  } finally {
    worker?.stop();
  }
}

const filesOf = (jobs: Job[]): string[] => jobs.flatMap(({ files }) => files);

function workersFor(jobs: Job[], kind: WorkerKind, cores: number): number {
  const wanted = Math.min(Math.ceil(filesOf(jobs).length / filesPerWorker), jobs.length, maxWorkers[kind]);
  return Math.min(wanted, Math.max(1, Math.floor(cores / coresPerWorker[kind])));
}

export async function runJobs(jobs: Job[], setup: Setup, onFile: Work['onFile']): Promise<JobResult[]> {
  const [typed, untyped] = [jobs.filter(({ project }) => project), jobs.filter(({ project }) => !project)];
  const cores = availableParallelism();
  const withTypes = workersFor(typed, 'typed', cores);
  // A cache must know what each project's result rests on, which a shared program would not tell.
  const shares = setup.observe ? typed : joinProjects(typed, withTypes);
  // The largest first, so that the workers finish together.
  const projects = shares.toSorted((a, b) => b.files.length - a.files.length);

  const areLeftToTyped = withTypes > 0 && (filesOf(untyped).length < filesPerWorker || cores === 1);
  const withNone = areLeftToTyped ? 0 : workersFor(untyped, 'untyped', cores - withTypes);
  const drains = [
    ...Array.from({ length: withTypes }, () => drain(projects, { setup, kind: 'typed', onFile }, untyped)),
    ...Array.from({ length: withNone }, () => drain(untyped, { setup, kind: 'untyped', onFile })),
  ];
  return (await Promise.all(drains)).flat();
}
