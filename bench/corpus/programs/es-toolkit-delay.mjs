// Each delay runs out.
import { delay } from 'es-toolkit';
import { repeat } from './repeat.mjs';

await repeat((signal) => delay(1, { signal }));
