// Each promise settles well within its timeout.
import pTimeout from 'p-timeout';
import { repeat } from './repeat.mjs';

await repeat((signal) => pTimeout(Promise.resolve(), { milliseconds: 1000, signal }));
