// No promise settles, so each timeout wins.
import assert from 'node:assert/strict';
import pTimeout, { TimeoutError } from 'p-timeout';
import { repeat } from './repeat.mjs';

await repeat((signal) => assert.rejects(pTimeout(new Promise(() => {}), { milliseconds: 1, signal }), TimeoutError));
