// Lists the abort listeners of Node's signals, and of those of jsdom and happy-dom, which are classes of their own.
import { getEventListeners } from 'node:events';
import { ignoreErrors } from '../core/ignore-errors.js';
import type { ListenerLists, Realm } from '../core/platform.js';
import { hiddenProperty, isObject, isWeak } from '../core/properties.js';

const UNKNOWN_VERSION = 'abortlint may not support this version yet';

export const isNode = !('Deno' in globalThis || 'Bun' in globalThis);

function jsdomListeners(signal: AbortSignal): unknown[] | undefined {
  const impl = hiddenProperty(signal, (key) => key === 'impl') as
    { _eventListeners: { abort?: { callback: { objectReference: unknown } }[] } } | undefined;
  return impl && (impl._eventListeners.abort ?? []).map(({ callback }) => callback.objectReference);
}

function happyDomListeners(signal: AbortSignal): unknown[] | undefined {
  const phases = hiddenProperty(signal, (key) => key === 'listeners') as
    Record<string, Map<string, unknown[]>> | undefined;
  return phases && Object.values(phases).flatMap((byType) => byType.get('abort') ?? []);
}

const domListeners = (signal: AbortSignal): unknown[] | undefined =>
  jsdomListeners(signal) ?? happyDomListeners(signal);

function listenersOf(signal: AbortSignal): object[] {
  const listed: unknown[] = domListeners(signal) ?? getEventListeners(signal, 'abort');
  // Most lists hold a wrapper in place of `onabort`, and keep it after `onabort = null`.
  if (signal.onabort && !listed.includes(signal.onabort)) listed.push(signal.onabort);
  return listed.filter(isObject);
}

function listsListeners(signal: AbortSignal): boolean {
  const listener = (): void => undefined;
  signal.addEventListener('abort', listener);
  const isListed = listenersOf(signal).includes(listener);
  signal.removeEventListener('abort', listener);
  return isListed && !listenersOf(signal).includes(listener);
}

/** The `signal` option adds a weak listener. If that were not marked, each use of the option would look like a leak. */
function marksWeakListeners(signal: AbortSignal, target: AbortSignal): boolean {
  const added: unknown[] = [];
  signal.addEventListener = (_type: string, _listener: unknown, options?: unknown) => added.push(options);
  target.addEventListener('abort', () => undefined, { signal });
  return added.every(isWeak);
}

function check({ AbortController }: Realm): string | undefined {
  const { signal } = new AbortController();
  if (!ignoreErrors(() => listsListeners(signal))) {
    return `the listeners of an AbortSignal cannot be listed. If it is a polyfill, remove that; if it comes from Node, jsdom or happy-dom, ${UNKNOWN_VERSION}`;
  }
  const isNodes = !domListeners(signal) && isNode;
  if (isNodes && !marksWeakListeners(signal, new AbortController().signal)) {
    return `Node ${process.versions.node} no longer marks its weak listeners, and ${UNKNOWN_VERSION}`;
  }
  return undefined;
}

export const nodeListeners: ListenerLists = {
  of: listenersOf,
  outlastTimeout: (signal) => isNode && Number.parseInt(process.versions.node) < 24 && !domListeners(signal),
  check,
};
