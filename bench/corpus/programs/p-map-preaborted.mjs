// Each map starts with a signal that has already aborted.
import assert from 'node:assert/strict';
import pMap from 'p-map';
import { repeat, shutdown } from './repeat.mjs';

shutdown.abort();
await repeat((signal) =>
  assert.rejects(
    pMap([1], async (n) => n, { signal }),
    { name: 'AbortError' },
  ),
);
