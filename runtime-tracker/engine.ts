// All that the command line may import from the tracker.
export { isEstablished, strongestByLine, type RuntimeFinding } from './leaks/findings.js';
export { OBSERVED_FILE, RUN_VARIABLE, SETTINGS_FILE } from './leaks/journal.js';
export { explain, formatLocation, howToAccept, shortenFrame } from './leaks/messages.js';
export type { Settings } from './leaks/settings.js';
export { runners, type RunnerId } from './runners/supported.js';
