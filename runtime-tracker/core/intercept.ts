// Puts a proxy in place of a function, a class or a setter, and takes it away again.

type Callable = (...args: unknown[]) => unknown;

interface Interception {
  users: number;
  restore(): void;
}

/** Where in a property a function is held. */
interface Slot {
  read(owner: object, key: string): unknown;
  holding(own: PropertyDescriptor | undefined, replacement: Callable): PropertyDescriptor;
}

const value: Slot = {
  read: (owner, key): unknown => Reflect.get(owner, key),
  // An own property that is not enumerable would hide an inherited one from `for…in`.
  holding: (own, value) => ({ value, enumerable: own?.enumerable ?? true, writable: true, configurable: true }),
};

export const setter: Slot = {
  read: (owner, key): unknown => Reflect.get(Object.getOwnPropertyDescriptor(owner, key) ?? {}, 'set'),
  holding: (own, set) => ({ ...own, set }),
};

const interceptions = new WeakMap<object, Interception>();

/** The function returned undoes this, unless someone has replaced the property since. */
function replace(owner: object, key: string, slot: Slot, replacement: Callable): () => void {
  const own = Object.getOwnPropertyDescriptor(owner, key);
  Object.defineProperty(owner, key, slot.holding(own, replacement));
  return () => {
    if (slot.read(owner, key) !== replacement) return;
    if (own) Object.defineProperty(owner, key, own);
    else Reflect.deleteProperty(owner, key);
  };
}

/**
 * Puts a proxy in place of a function or class, which keeps its name, length, `instanceof` and subclasses.
 * One that is intercepted already is left as it is, until each caller has called the function returned.
 */
export function intercept(owner: object, key: string, traps: ProxyHandler<Callable>, slot = value): () => void {
  const original = slot.read(owner, key);
  if (typeof original !== 'function') return () => undefined;

  function start(): Interception {
    const proxy = new Proxy(original as Callable, traps);
    const undo = [replace(owner, key, slot, proxy)];
    if (traps.construct) undo.push(replace(proxy.prototype as object, 'constructor', value, proxy));
    const started = {
      users: 0,
      restore(): void {
        for (const step of undo) step();
        // The program may have kept the proxy.
        delete traps.apply;
        delete traps.construct;
        interceptions.delete(proxy);
      },
    };
    interceptions.set(proxy, started);
    return started;
  }

  const interception = interceptions.get(original) ?? start();
  interception.users++;
  return () => {
    if (--interception.users === 0) interception.restore();
  };
}
