// Patches `AbortController` and `AbortSignal`, so that the ledger hears of each signal and each abort listener.
import { ignoreErrors } from './ignore-errors.js';
import { intercept, setter } from './intercept.js';
import type { Ledger } from './ledger.js';
import { platform, type Realm } from './platform.js';
import { isObject } from './properties.js';
import type { SignalRecord } from './records.js';
import { captureCaller, captureStack, captureStarter } from './stacks.js';

type Method = (...args: unknown[]) => unknown;

/** Tells the ledger what happens to a realm's signals, and passes every call on unchanged. Returns the undo. */
export function watchSignals(realm: Realm, ledger: Ledger): () => void {
  const { AbortController, AbortSignal } = realm;

  /** A subclass may have a `signal` of its own, not yet ready. happy-dom's is a field. */
  function signalOf(controller: unknown): AbortSignal {
    const inherited: unknown = Reflect.get(AbortController.prototype, 'signal', controller);
    return (inherited ?? (controller as AbortController).signal) as AbortSignal;
  }

  /** Looks an inherited method up anew for each call, so that a later patch of `EventTarget` reaches signals too. */
  function current(name: string): (original: Method) => Method {
    const inherited = Object.getPrototypeOf(AbortSignal.prototype) as object;
    if (Object.hasOwn(AbortSignal.prototype, name)) return (original) => original;
    return () => Reflect.get(inherited, name) as Method;
  }
  const currentAdd = current('addEventListener');
  const currentRemove = current('removeEventListener');

  /** The setter may add a wrapper of its own, which stands for whichever handler is set. */
  let isSettingOnabort = false;

  function construct(original: Method, args: unknown[], newTarget: object): object {
    const controller = Reflect.construct(original, args, newTarget as Method) as object;
    ignoreErrors(() => {
      const record = ledger.made(signalOf(controller), captureCaller(construct));
      record.maker?.signals?.made(record, record.madeAt);
    });
    return controller;
  }

  function abort(original: Method, controller: unknown, args: unknown[]): unknown {
    ignoreErrors(() => {
      ledger.aborting(signalOf(controller), () => captureCaller(abort));
    });
    return Reflect.apply(original, controller, args);
  }

  function any(original: Method, receiver: unknown, args: unknown[]): unknown {
    const signal = Reflect.apply(original, receiver, args) as AbortSignal;
    // Any other iterable may not be read twice.
    const sources = Array.isArray(args[0]) || args[0] instanceof Set ? [...(args[0] as Iterable<AbortSignal>)] : [];
    ignoreErrors(() => {
      ledger.derived(signal, captureCaller(any), sources);
    });
    return signal;
  }

  /** Tells its maker of a signal that needs no controller to abort. */
  function announce(record: SignalRecord, boundary: typeof timeout, inMs?: number): void {
    const watcher = record.maker?.signals;
    const stack = watcher && captureCaller(boundary);
    watcher?.made(record, stack);
    watcher?.aborting(record, () => stack, inMs);
  }

  function alreadyAborted(original: Method, receiver: unknown, args: unknown[]): unknown {
    const signal = Reflect.apply(original, receiver, args) as AbortSignal;
    ignoreErrors(() => {
      announce(ledger.made(signal, captureCaller(alreadyAborted)), alreadyAborted);
    });
    return signal;
  }

  function timeout(original: Method, receiver: unknown, args: unknown[]): unknown {
    const signal = Reflect.apply(original, receiver, args) as AbortSignal;
    ignoreErrors(() => {
      ledger.timesOut(signal);
      announce(ledger.made(signal, undefined), timeout, Number(args[0]));
    });
    return signal;
  }

  function add(original: Method, signal: AbortSignal, args: unknown[]): unknown {
    const [type, listener, options] = args;
    if (type !== 'abort' || isSettingOnabort || !isObject(listener)) {
      return Reflect.apply(currentAdd(original), signal, args);
    }
    const isNew = ignoreErrors(() => ledger.wouldAdd(signal, listener, options));
    const result = Reflect.apply(currentAdd(original), signal, args);
    ignoreErrors(() => {
      platform.listeners.added?.(signal, listener, options);
      if (isNew) ledger.added(signal, listener, () => captureStack(add));
      ledger.listened(signal, listener, () => captureStarter(add, false));
    });
    return result;
  }

  function remove(original: Method, signal: AbortSignal, args: unknown[]): unknown {
    const [type, listener, options] = args;
    const result = Reflect.apply(currentRemove(original), signal, args);
    if (type === 'abort' && isObject(listener)) {
      ignoreErrors(() => {
        platform.listeners.removed?.(signal, listener, options);
        ledger.removed(signal, listener, options);
      });
    }
    return result;
  }

  function setOnabort(original: Method, signal: AbortSignal, args: unknown[]): void {
    const [handler] = args;
    const previous = ignoreErrors(() => signal.onabort);
    const isNew = isObject(handler) && ignoreErrors(() => ledger.wouldAdd(signal, handler, undefined));
    isSettingOnabort = true;
    try {
      Reflect.apply(original, signal, args);
    } finally {
      isSettingOnabort = false;
    }
    ignoreErrors(() => {
      if (previous && previous !== handler) ledger.removed(signal, previous, undefined);
      if (isNew) ledger.added(signal, handler, () => captureStack(setOnabort));
      if (isObject(handler)) ledger.listened(signal, handler, () => captureStarter(setOnabort, false));
    });
  }

  function register(original: Method, registry: unknown, args: unknown[]): unknown {
    const result = Reflect.apply(original, registry, args);
    ignoreErrors(() => {
      if (isObject(args[1])) ledger.handedToFinalizer(args[1]);
    });
    return result;
  }

  const undo = [
    intercept(realm, 'AbortController', { construct }),
    intercept(AbortController.prototype, 'abort', { apply: abort }),
    intercept(AbortSignal, 'any', { apply: any }),
    intercept(AbortSignal, 'abort', { apply: alreadyAborted }),
    intercept(AbortSignal, 'timeout', { apply: timeout }),
    intercept(AbortSignal.prototype, 'addEventListener', { apply: add }),
    intercept(AbortSignal.prototype, 'removeEventListener', { apply: remove }),
    intercept(AbortSignal.prototype, 'onabort', { apply: setOnabort }, setter),
    intercept(realm.FinalizationRegistry.prototype, 'register', { apply: register }),
  ];
  return () => {
    for (const step of undo) step();
  };
}
