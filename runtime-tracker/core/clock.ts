import { performance } from 'node:perf_hooks';
import * as timers from 'node:timers';

// Taken at load, before a test can fake them.
export const { setTimeout, clearTimeout, setImmediate } = timers;

/** Milliseconds since the process began. */
export const now = performance.now.bind(performance);

export const sleep = (ms: number): Promise<void> => new Promise((resolve) => setTimeout(resolve, ms));

/** Waits for one turn of the event loop. */
export const turn = (): Promise<void> => new Promise((resolve) => setImmediate(resolve));
