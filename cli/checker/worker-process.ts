import { fork, type ChildProcess } from 'node:child_process';
import type { Reply, Request } from './protocol.js';

const execArgv = [
  // In kilobytes: room for the deepest tree that is allowed, within the 8 MB that systems give a main thread.
  '--stack-size=7000',
  // Most trees die young. In a larger nursery they do so without having been copied.
  '--min-semi-space-size=16',
  '--max-semi-space-size=32',
  // A run is too short to earn back the time that inlining takes to compile.
  '--no-turbo-inlining',
];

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

/** A worker that starts when it is first asked, and again after a death. It does one job at a time. */
export class WorkerProcess {
  readonly #execArgv: string[];
  #child: ChildProcess | undefined;

  constructor({ optimises }: { optimises: boolean }) {
    this.#execArgv = optimises ? execArgv : [...execArgv, '--no-opt'];
  }

  /** Resolves when the job is done, or to the worker's death. */
  ask(request: Request, onReply: (reply: Reply) => void): Promise<Death | undefined> {
    const child = (this.#child ??= fork(new URL('worker.js', import.meta.url), {
      execArgv: this.#execArgv,
      // A worker uses no network, and loading certificates can double the time that Node takes to start.
      env: { ...process.env, NODE_EXTRA_CA_CERTS: undefined },
      stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
    }));
    return new Promise((resolve, reject) => {
      let stderr = '';
      const listen = (method: 'on' | 'off'): void => {
        child[method]('message', onMessage)[method]('close', onClose)[method]('error', reject);
        child.stderr?.[method]('data', onStderr);
      };
      const onStderr = (chunk: Buffer): void => {
        stderr += chunk.toString();
      };
      const onMessage = (reply: Reply): void => {
        onReply(reply);
        if (reply.kind !== 'done') return;
        listen('off');
        resolve(undefined);
      };
      const onClose = (code: number | null, signal: NodeJS.Signals | null): void => {
        this.#child = undefined;
        resolve(deathOf(code, signal, stderr));
      };
      listen('on');
      // A request that cannot be sent shows as the worker's death.
      child.send(request, () => undefined);
    });
  }

  stop(): void {
    this.#child?.kill();
    this.#child = undefined;
  }
}
