// Each queued job finishes.
import { Queue } from '@libp2p/utils/queue';
import { repeat } from './repeat.mjs';

const queue = new Queue({ concurrency: 1 });
await repeat((signal) => queue.add(async () => 1, { signal }));
