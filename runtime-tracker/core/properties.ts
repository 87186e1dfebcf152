// Reads the program's objects without running its getters, which it could notice.

export const isObject = (value: unknown): value is object =>
  typeof value === 'function' || (typeof value === 'object' && value !== null);

export const ownValue = (object: unknown, key: PropertyKey): unknown =>
  isObject(object) ? Object.getOwnPropertyDescriptor(object, key)?.value : undefined;

/** Reads a property whose key is a private symbol of another library. */
export function hiddenProperty(object: object, isKey: (description: string) => boolean): unknown {
  const key = Object.getOwnPropertySymbols(object).find(({ description = '' }) => isKey(description));
  return key && Reflect.get(object, key);
}

/** Whether the last argument of `addEventListener` or `removeEventListener` asks for the capture phase. */
export const captures = (options: unknown): boolean =>
  Boolean(isObject(options) ? ownValue(options, 'capture') : options);

/** Whether these are the options of one of Node's weak listeners, which go when their resource is collected. */
export const isWeak = (options: unknown): boolean =>
  isObject(options) && Boolean(hiddenProperty(options, (key) => key.startsWith('kWeak')));
