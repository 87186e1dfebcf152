type Callable = (...args: unknown[]) => unknown;

interface Interception {
  users: number;
  restore(): void;
}

const interceptions = new WeakMap<object, Interception>();

/** Gives a property a new value. The function returned undoes that, unless someone has replaced it since. */
export function replace(owner: object, key: string, value: unknown): () => void {
  const own = Object.getOwnPropertyDescriptor(owner, key);
  // An own property would otherwise hide an inherited one from `for…in`.
  const enumerable = own?.enumerable ?? true;
  Object.defineProperty(owner, key, { value, enumerable, writable: true, configurable: true });
  return () => {
    if (Reflect.get(owner, key) !== value) return;
    if (own) Object.defineProperty(owner, key, own);
    else Reflect.deleteProperty(owner, key);
  };
}

/**
 * Puts a proxy in place of a function or class, which keeps its name, length, `instanceof` and subclasses.
 * One that is intercepted already is left as it is, until each caller has called the function returned.
 */
export function intercept(owner: object, key: string, traps: ProxyHandler<Callable>): () => void {
  const original: unknown = Reflect.get(owner, key);
  if (typeof original !== 'function') return () => undefined;
  const interception = interceptions.get(original) ?? putProxy(owner, key, original as Callable, { ...traps });
  interception.users++;
  return () => {
    if (--interception.users === 0) interception.restore();
  };
}

function putProxy(owner: object, key: string, original: Callable, traps: ProxyHandler<Callable>): Interception {
  const proxy = new Proxy(original, traps);
  const undo = [replace(owner, key, proxy)];
  if (traps.construct) undo.push(replace(original.prototype as object, 'constructor', proxy));
  const interception = {
    users: 0,
    restore(): void {
      for (const step of undo) step();
      // The program may have kept the proxy.
      delete traps.apply;
      delete traps.construct;
      interceptions.delete(proxy);
    },
  };
  interceptions.set(proxy, interception);
  return interception;
}
