import { subscribe } from 'node:diagnostics_channel';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { ignoreErrors } from '../core/ignore-errors.js';
import { endTask, type Suspect } from '../core/suspects.js';
import type { Task, Tasks } from '../core/tasks.js';

/** With no query, which may hold secrets. */
const nameOf = ({ method = 'GET', url = '/' }: IncomingMessage): string =>
  `${method} ${/^[^?]{0,200}/.exec(url)?.[0] ?? ''}`;

/** Makes each request to a server of `node:http` or `node:https` a task, until its response closes. */
export function watchRequests(tasks: Tasks, onEnd: (suspects: Suspect[]) => void): void {
  function begin(request: IncomingMessage, response: ServerResponse): void {
    // A connection that is kept alive still carries the task of its last request.
    let parent = tasks.current;
    if (parent?.kind === 'request') parent = parent.parent;
    // A test answers for the servers that it starts, with or without `abortlint run`.
    if (parent?.kind === 'test' || parent?.kind === 'call') return;

    const task = tasks.begin('request', nameOf(request), parent);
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
      const suspects = endTask(task);
      if (suspects.length > 0) onEnd(suspects);
    });
  }

  subscribe('http.server.request.start', (message) => {
    const { request, response } = message as { request: IncomingMessage; response: ServerResponse };
    ignoreErrors(() => {
      begin(request, response);
    });
  });
}
