// Each queued task finishes.
import PQueue from 'p-queue';
import { repeat } from './repeat.mjs';

const queue = new PQueue({ concurrency: 1 });
await repeat((signal) => queue.add(async () => 1, { signal }));
