import { getEventListeners } from 'node:events';

/** Reads a property whose key is a private symbol of another library. */
export function hiddenProperty(object: object, isKey: (description: string) => boolean): unknown {
  const key = Object.getOwnPropertySymbols(object).find(({ description = '' }) => isKey(description));
  return key && Reflect.get(object, key);
}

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

export const isListener = (value: unknown): value is object =>
  typeof value === 'function' || (typeof value === 'object' && value !== null);

/** The abort listeners that are on a signal now. `getEventListeners` throws for the signals of a DOM library. */
export function listenersOf(signal: AbortSignal): object[] {
  const listed: unknown[] = jsdomListeners(signal) ?? happyDomListeners(signal) ?? getEventListeners(signal, 'abort');
  // Most lists hold a wrapper in place of `onabort`, and keep it after `onabort = null`.
  if (signal.onabort && !listed.includes(signal.onabort)) listed.push(signal.onabort);
  return listed.filter(isListener);
}
