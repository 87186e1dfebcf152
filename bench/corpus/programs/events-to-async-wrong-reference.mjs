// Each wait gets its event.
import { once } from 'events-to-async';
import { repeat } from './repeat.mjs';

function subscribe(handler) {
  const timer = setTimeout(handler, 1);
  return () => clearTimeout(timer);
}

await repeat((signal) => once(subscribe, { signal }));
