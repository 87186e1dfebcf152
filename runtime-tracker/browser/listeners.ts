// A browser cannot list a signal's listeners, so each call is repeated on a private event target, with a marker in
// place of the listener. The browser then applies its own rules for duplicates, capture and the `signal` option, and
// an event sent to that target shows which markers are still there.
import type { ListenerLists } from '../core/platform.js';
import { captures, ownValue } from '../core/properties.js';

interface Mirror {
  target: EventTarget;
  markers: WeakMap<object, EventListener>;
}

/** `home` is shared by all copies of the package, and so must the mirrors be. */
export function mirroredListeners(home: object): ListenerLists {
  const key = Symbol.for('abortlint.mirrors.1');
  if (!Object.hasOwn(home, key)) Object.defineProperty(home, key, { value: new WeakMap() });
  const mirrors = Reflect.get(home, key) as WeakMap<AbortSignal, Mirror>;
  // Taken before a test can spy on them.
  const { addEventListener, removeEventListener, dispatchEvent } = Object.getOwnPropertyDescriptors(
    EventTarget.prototype,
  );

  return {
    added(signal, listener, options) {
      const mirror = mirrors.get(signal) ?? {
        target: new EventTarget(),
        markers: new WeakMap<object, EventListener>(),
      };
      mirrors.set(signal, mirror);
      const marker = mirror.markers.get(listener) ?? markerFor(listener);
      mirror.markers.set(listener, marker);
      const until = ownValue(options, 'signal') as AbortSignal | undefined;
      addEventListener.value?.call(mirror.target, 'list', marker, { capture: captures(options), signal: until });
    },
    removed(signal, listener, options) {
      const mirror = mirrors.get(signal);
      const marker = mirror?.markers.get(listener);
      if (marker) removeEventListener.value?.call(mirror?.target, 'list', marker, captures(options));
    },
    of(signal) {
      const listed: object[] = signal.onabort ? [signal.onabort] : [];
      const mirror = mirrors.get(signal);
      if (mirror) dispatchEvent.value?.call(mirror.target, new CustomEvent('list', { detail: listed }));
      return listed;
    },
  };
}

/** The hold on the listener is weak: after an abort, `once` removes the real one and leaves the marker. */
function markerFor(listener: object): EventListener {
  const ref = new WeakRef(listener);
  return (event) => {
    const live = ref.deref();
    if (live) (event as CustomEvent<object[]>).detail.push(live);
  };
}
