// Makes each request to a server of `node:http` or `node:https` a task, until its response closes.
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { ignoreErrors } from '../core/ignore-errors.js';
import { hasFired, type Task } from '../core/records.js';
import { endTask } from '../core/suspects.js';
import { testOf } from '../core/tasks.js';
import type { Tracker } from '../core/tracker.js';
import { WorkScope } from '../core/work.js';

const CHANNEL = 'http.server.request.start';

/** With no query, which may hold secrets. */
const nameOf = ({ method = 'GET', url = '/' }: IncomingMessage): string =>
  `${method} ${/^[^?]{0,200}/.exec(url)?.[0] ?? ''}`;

/** The test that started a server answers for its requests, and counts what they have left when it ends itself. */
function endInTest(request: Task): void {
  request.running = false;
  for (const group of request.groups.splice(0)) if (!hasFired(group)) group.outlivedRequest = request;
}

/** Returns a function that stops it. A second caller shares the first one's subscription. */
export function watchRequests(tracker: Tracker): () => void {
  const { tasks, ledger, vigil } = tracker;

  function begin(request: IncomingMessage, response: ServerResponse): void {
    // A connection that is kept alive still carries the task of its last request.
    let parent = tasks.current;
    if (parent?.kind === 'request') parent = parent.parent;
    ledger.onSeen?.('requests');
    if (parent?.kind === 'call' || (!ledger.observer && parent?.kind !== 'test')) return;

    const task = tasks.begin('request', nameOf(request), parent);
    task.work = parent?.work ? new WorkScope('none') : vigil.newScope();
    tasks.enter(task);
    if (request.headers['content-length'] ?? request.headers['transfer-encoding']) emitInTask(request, task);
    response.on('close', end.bind(undefined, task));
  }

  /** From Node 24 on, the events of a body come in no task. */
  function emitInTask(request: IncomingMessage, task: Task): void {
    function emit(this: IncomingMessage, ...args: Parameters<IncomingMessage['emit']>): boolean {
      return tasks.run(task, () => (Object.getPrototypeOf(this) as IncomingMessage).emit.apply(this, args));
    }
    Object.defineProperty(request, 'emit', { value: emit, writable: true, configurable: true });
  }

  function end(task: Task): void {
    ignoreErrors(() => {
      if (testOf(task)) {
        endInTest(task);
        return;
      }
      // Those that its test has had its verdict on are no longer the request's.
      if (task.parent) task.groups = task.groups.filter((group) => group.task === task);
      const suspects = endTask(task);
      if (suspects.length > 0) ledger.observer?.requestEnded(suspects, task.work);
      else vigil.ended(false);
    });
  }

  function onStart(message: unknown): void {
    const { request, response } = message as { request: IncomingMessage; response: ServerResponse };
    ignoreErrors(() => {
      begin(request, response);
    });
  }

  if (tracker.watchesRequests) return () => undefined;
  tracker.watchesRequests = true;
  subscribe(CHANNEL, onStart);
  return () => {
    tracker.watchesRequests = false;
    unsubscribe(CHANNEL, onStart);
  };
}
