// Starts a worker, with the settings of V8 that suit its work, and talks to it.
import { fork, type ChildProcess } from 'node:child_process';
import { availableParallelism } from 'node:os';
import type { Reply, Request } from './protocol.js';

/** In kilobytes: room for the deepest tree that is allowed, within the 8 MB that systems give a main thread. */
const stackSize = '--stack-size=7000';

/** Node gives V8 four helper threads on any machine. With fewer cores to spare, they hold up the one that they serve. */
const helperThreads = `--v8-pool-size=${String(Math.min(4, Math.max(1, availableParallelism() - 1)))}`;

export type WorkerKind = 'typed' | 'untyped';

const tuning: Record<WorkerKind, string[]> = {
  // Its files can be shared out at will, so a core does more good with another worker than with V8's optimiser.
  untyped: ['--no-opt', '--min-semi-space-size=4', '--max-semi-space-size=4', '--single-threaded-gc'],
  // A program's trees live long, so early collections would free nothing. Later, V8 would let the heap grow fourfold.
  typed: ['--initial-old-space-size=500', '--heap-growing-percent=30'],
};

export interface Death {
  kind: 'overflow' | 'other';
  cause: string;
}

function deathOf(code: number | null, signal: NodeJS.Signals | null, stderr: string): Death {
  const overflowOnWindows = 0xc00000fd;
  if (signal === 'SIGSEGV' || signal === 'SIGBUS' || code === overflowOnWindows)
    return { kind: 'overflow', cause: 'the stack overflowed' };
  if (/out of memory|memory allocation/i.test(stderr)) return { kind: 'other', cause: 'memory ran out' };
  const said = /^\w*Error\b.*/m.exec(stderr)?.[0];
  return { kind: 'other', cause: said ?? `the checking process ended with ${signal ?? `code ${String(code)}`}` };
}

/** One process that does one job at a time, until it dies or is stopped. */
export class WorkerProcess {
  static #spare: WorkerProcess | undefined;
  readonly #child: ChildProcess;
  readonly #death: Promise<Death>;

  private constructor(readonly kind: WorkerKind) {
    const child = (this.#child = fork(new URL('worker.js', import.meta.url), [kind], {
      execArgv: [stackSize, helperThreads, ...tuning[kind]],
      // A worker uses no network, and loading certificates can double the time that Node takes to start.
      env: { ...process.env, NODE_EXTRA_CA_CERTS: undefined },
      stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
    }));
    this.#death = new Promise((resolve) => {
      let stderr = '';
      child.stderr?.on('data', (chunk: Buffer) => (stderr += chunk.toString()));
      child.on('error', ({ message }) => {
        resolve({ kind: 'other', cause: message });
      });
      child.on('close', (code, signal) => {
        resolve(deathOf(code, signal, stderr));
      });
    });
  }

  static start(kind: WorkerKind): WorkerProcess {
    const spare = this.#spare;
    this.#spare = undefined;
    if (spare && (spare.kind === kind || spare.kind === 'typed')) return spare;
    spare?.stop();
    return new WorkerProcess(kind);
  }

  /** Starts the first worker ahead of `work`, so that it loads its modules while this process loads its own. */
  static async aheadOf<T>(expected: WorkerKind, work: () => Promise<T>): Promise<T> {
    this.#spare = new WorkerProcess(expected);
    return work().finally(() => this.#spare?.stop());
  }

  /** Resolves when the job is done, or to the worker's death. */
  async ask(request: Request, onReply: (reply: Reply) => void): Promise<Death | undefined> {
    const done = new Promise<undefined>((resolve) => {
      this.#child.on('message', (replies: Reply[]) => {
        for (const reply of replies) {
          if (reply.kind === 'done') resolve(undefined);
          else onReply(reply);
        }
      });
    });
    // A request that cannot be sent shows as the worker's death.
    if (this.#child.connected) this.#child.send(request, () => undefined);
    const death = await Promise.race([done, this.#death]);
    this.#child.removeAllListeners('message');
    return death;
  }

  stop(): void {
    this.#child.kill();
  }
}
