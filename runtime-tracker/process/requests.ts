import { subscribe } from 'node:diagnostics_channel';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { quietly } from '../core/quietly.js';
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
    response.on('close', end.bind(undefined, task));
  }

  function end(task: Task): void {
    quietly(() => {
      const suspects = endTask(task);
      if (suspects.length > 0) onEnd(suspects);
    });
  }

  subscribe('http.server.request.start', (message) => {
    const { request, response } = message as { request: IncomingMessage; response: ServerResponse };
    quietly(() => {
      begin(request, response);
    });
  });
}
