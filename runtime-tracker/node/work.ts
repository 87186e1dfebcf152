// Sees work start on Node: timers through `async_hooks`, and the rest through diagnostics channels.
import { AsyncLocalStorage, createHook, type HookCallbacks } from 'node:async_hooks';
import type { ChildProcess } from 'node:child_process';
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import http from 'node:http';
import type { ClientHttp2Stream } from 'node:http2';
import net from 'node:net';
import * as timers from 'node:timers';
import { ignoreErrors } from '../core/ignore-errors.js';
import { intercept } from '../core/intercept.js';
import { isTestTool } from '../core/library-code.js';
import { platform } from '../core/platform.js';
import { captureStarter } from '../core/stacks.js';
import type { Work, WorkScope, WorkWatcher } from '../core/work.js';
import { isNode } from './listeners.js';
import { answered, childTraits, http2Traits, httpTraits, timerTraits, undiciTraits } from './work-kinds.js';
import type { Timer, Traits, UndiciRequest } from './work-kinds.js';

/** What the channels below publish. Each has only its own keys. */
interface Message {
  request: UndiciRequest & http.ClientRequest;
  stream: ClientHttp2Stream;
  process: ChildProcess;
}

// Taken at load, before a test can fake them.
const { setTimeout, clearTimeout } = timers;

const slot = Symbol.for('abortlint.work.1');

function createWatcher(home: object): WorkWatcher {
  const storage = new AsyncLocalStorage<WorkScope | undefined>();
  const owners = new WeakMap<object, { scope: WorkScope; work: Work }>();

  function begin<Subject extends object>(subject: Subject, traitsOf: (subject: Subject, now: number) => Traits): void {
    const scope = storage.getStore();
    if (!scope) return;
    const startedAt = platform.now();
    const traits = traitsOf(subject, startedAt);
    // Several sources tell of one request.
    if (traits.kind === 'request' && owners.has(subject)) return;
    const stack = scope.stacks === 'none' ? undefined : captureStarter(begin, scope.stacks === 'mapped');
    if (stack && [...stack.via, stack.frames[0].file].some(isTestTool)) return;
    // A timer with no frame of the program is one of Node's own, or of the tracker.
    if (scope.stacks !== 'none' && !stack && traits.kind === 'timer') return;
    const work = Object.assign(traits, { stack, startedAt });
    if (work.kind === 'request') owners.set(subject, { scope, work });
    scope.add(work);
  }

  function answer(request: object): void {
    const { scope, work } = owners.get(request) ?? {};
    if (!work) return;
    answered.add(work);
    scope?.listeners.onAnswer?.(work);
  }

  /** A pooled socket calls back in the context of whoever opened it, and undici may start a retry from there. */
  function resume({ request }: Message): void {
    const scope = owners.get(request)?.scope;
    if (scope !== storage.getStore()) storage.enterWith(scope);
  }

  const channels: Record<string, (message: Message) => void> = {
    'undici:request:create': ({ request }) => {
      // An upgrade becomes a socket, and never completes.
      if (!request.upgrade && request.method !== 'CONNECT') begin(request, undiciTraits);
    },
    'undici:request:headers': (message) => {
      resume(message);
      answer(message.request);
    },
    'undici:request:trailers': resume,
    'http.client.request.created': ({ request }) => {
      begin(request, httpTraits);
    },
    'http.client.request.start': ({ request }) => {
      begin(request, httpTraits);
    },
    'http.client.response.finish': ({ request }) => {
      answer(request);
    },
    'http2.client.stream.created': ({ stream }) => {
      begin(stream, http2Traits);
    },
    'http2.client.stream.finish': ({ stream }) => {
      answer(stream);
    },
    child_process: ({ process: child }) => {
      begin(child, childTraits);
    },
  };

  const hook = createHook({
    init(_id, type, _trigger, resource) {
      if (type !== 'Timeout') return;
      ignoreErrors(() => {
        begin(resource as Timer, timerTraits);
      });
    },
    trackPromises: false,
  } as HookCallbacks);

  function watch(): (() => void)[] {
    hook.enable();
    Reflect.set(home, slot, watcher);
    return [
      () => Reflect.deleteProperty(home, slot),
      () => void hook.disable(),
      storage.disable.bind(storage),
      ...Object.entries(channels).map(([name, handle]) => {
        const listener = (message: unknown): void => {
          ignoreErrors(handle.bind(undefined, message as Message));
        };
        subscribe(name, listener);
        return () => void unsubscribe(name, listener);
      }),
      // Node 20 announces a request only once it has been sent, when its caller has left the stack.
      intercept(http.Agent.prototype, 'addRequest', {
        apply(addRequest, agent, args: [http.ClientRequest]): unknown {
          ignoreErrors(() => {
            begin(args[0], httpTraits);
          });
          return Reflect.apply(addRequest, agent, args);
        },
      }),
      // What a server does for its clients is not the work of the code that started it.
      intercept(net.Server.prototype, 'emit', {
        apply(_, server, args: unknown[]): unknown {
          const inherited = Reflect.get(Object.getPrototypeOf(net.Server.prototype) as object, 'emit') as () => unknown;
          const emit = (): unknown => Reflect.apply(inherited, server, args);
          return args[0] === 'connection' ? storage.run(undefined, emit) : emit();
        },
      }),
    ];
  }

  let users = 0;
  let undo: (() => void)[] = [];
  const watcher: WorkWatcher = {
    seesAll: isNode,
    start() {
      if (users++ === 0) undo = watch();
      let isStopped = false;
      return () => {
        if (!isStopped && --users === 0) for (const step of undo) step();
        isStopped = true;
      };
    },
    current: () => storage.getStore(),
    run: (scope, code) => storage.run(scope, code),
    enter: storage.enterWith.bind(storage),
  };
  return watcher;
}

/** Bun has hooks that never call back. The fields of a timer are private, and may change. */
function showsTimers(): boolean {
  let shown: Partial<Timer> | undefined;
  const hook = createHook({
    init: (_id, _type, _trigger, resource) => (shown = resource),
    trackPromises: false,
  } as HookCallbacks).enable();
  const timer = setTimeout(() => undefined, 1);
  hook.disable();
  const isReadable = shown?._destroyed === false && shown._idleTimeout === 1;
  clearTimeout(timer);
  return isReadable && shown?._destroyed === true;
}

let own: { watcher?: WorkWatcher } | undefined;

/** The watcher that is running, whichever copy of the package started it. Nothing, if the runtime cannot show work. */
export const workWatcher = (home: object): WorkWatcher | undefined =>
  (Reflect.get(home, slot) as WorkWatcher | undefined) ??
  (own ??= ignoreErrors(showsTimers) ? { watcher: createWatcher(home) } : {}).watcher;
