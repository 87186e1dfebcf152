// The functions of `abortlint/runtime`, on whichever platform has been loaded.
import { installTracker } from './core/tracker.js';

export { assertAbortable, type AbortableOptions } from './abortable/assert-abortable.js';
export { assertNoLeaks, findLeaks, type LeakOptions } from './find-leaks.js';
export { acceptLeaks, startTask, type Span } from './spans.js';
export type { AcceptedLeak, Leak, Location, Problem } from './types.js';

/**
 * Starts tracking ahead of the first task, so that reports can say where older signals were made.
 * Returns a function that uninstalls: the globals are restored once nothing else needs the tracker.
 */
export const install = (): (() => void) => installTracker().uninstall;
