// Each map finishes.
import pMap from 'p-map';
import { repeat } from './repeat.mjs';

await repeat((signal) => pMap([1, 2], async (n) => n, { signal }));
