// How Node's timers, requests and child processes show whether they are still running.
import type { ChildProcess } from 'node:child_process';
import type { ClientRequest } from 'node:http';
import type { ClientHttp2Stream } from 'node:http2';
import path from 'node:path';
import type { Work } from '../core/work.js';
import { descendantsOf, isAlive } from './descendants.js';

// None of these functions may name its argument in a closure, which would keep it alive.

export type Traits = Omit<Work, 'stack' | 'startedAt'>;

export interface Timer extends NodeJS.Timeout {
  _destroyed?: boolean;
  /** -1 once it has been cleared. */
  _idleTimeout: number;
  _repeat: number | null;
}

export interface UndiciRequest {
  method: string;
  origin: unknown;
  path: string;
  upgrade?: unknown;
  completed: boolean;
  aborted: boolean;
}

/** The requests whose response has begun. */
export const answered = new WeakSet<Traits>();

export function timerTraits(timer: Timer, now: number): Traits {
  const ref = new WeakRef(timer);
  const [ms, repeats] = [Math.round(timer._idleTimeout), timer._repeat !== null];
  return {
    kind: 'timer',
    dueAt: repeats ? Infinity : now + ms,
    describe: () => `a ${ms} ms ${repeats ? 'interval' : 'timer'}`,
    isRunning: () => ref.deref()?._destroyed === false && ref.deref()?.hasRef() === true,
    tookEffect: () => ref.deref()?._destroyed === true && ref.deref()?._idleTimeout !== -1,
  };
}

/** It is the request that counts, since a pool keeps the socket. */
function requestTraits<Request extends object>(
  request: Request,
  name: string,
  isOpen: (request: Request) => boolean,
): Traits {
  const ref = new WeakRef(request);
  return {
    kind: 'request',
    // With no query, which may hold secrets.
    describe: () => `the request ${/^[^?]{0,200}/.exec(name)?.[0] ?? ''}`,
    isRunning() {
      const live = ref.deref();
      return live !== undefined && isOpen(live);
    },
    tookEffect() {
      return answered.has(this);
    },
  };
}

const isUndiciOpen = ({ completed, aborted }: UndiciRequest): boolean => !completed && !aborted;

export const undiciTraits = (request: UndiciRequest): Traits =>
  requestTraits(request, `${request.method} ${String(request.origin).replace(/\/$/, '')}${request.path}`, isUndiciOpen);

const isHttpOpen = (request: ClientRequest & { res?: { complete: boolean } | null }): boolean =>
  request.headersSent && !request.destroyed && !request.socket?.destroyed && !request.res?.complete;

export const httpTraits = (request: ClientRequest): Traits =>
  requestTraits(
    request,
    `${request.method} ${request.protocol}//${String(request.getHeader('host') ?? request.host)}${request.path}`,
    isHttpOpen,
  );

const isHttp2Open = ({ closed, destroyed }: ClientHttp2Stream): boolean => !closed && !destroyed;

export function http2Traits(stream: ClientHttp2Stream): Traits {
  const { ':method': method, ':path': target } = stream.sentHeaders;
  return requestTraits(stream, `${String(method)} ${String(target)}`, isHttp2Open);
}

/** A child that has been unreferenced is meant to go on. */
const holdsProcess = (child: (ChildProcess & { _handle?: { hasRef(): boolean } | null }) | undefined): boolean =>
  child?.pid !== undefined && child._handle?.hasRef() === true;

export function childTraits(child: ChildProcess): Traits {
  const ref = new WeakRef(child);
  let program = '';
  let hasEndedItself = false;
  let descendants: number[] = [];
  // It is announced before it has a command. The arguments may hold secrets.
  child.once('spawn', () => (program = ` ${path.basename(ref.deref()?.spawnfile ?? '')}`));
  child.once('exit', (code) => (hasEndedItself = code !== null && ref.deref()?.killed === false));
  return {
    kind: 'child process',
    describe: () =>
      `${!holdsProcess(ref.deref()) && descendants.length > 0 ? 'a command of ' : ''}the child process${program}`,
    isRunning: () => holdsProcess(ref.deref()) || (descendants = descendants.filter(isAlive)).length > 0,
    tookEffect: () => hasEndedItself,
    beforeAbort() {
      const live = ref.deref();
      if (live?.pid !== undefined && holdsProcess(live)) descendants = descendantsOf(live.pid);
    },
  };
}
