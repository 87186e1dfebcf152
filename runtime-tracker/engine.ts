// All that the command line may import from the tracker.
import './node/platform.js';

export { isEstablished, strongestByLine, type RuntimeFinding } from './leaks/findings.js';
export { JOURNAL_EXTENSION } from './leaks/journal.js';
export { explain, formatLocation, howToAccept, severalCallers, shortenFrame, WITHDRAWN } from './leaks/messages.js';
export type { Settings } from './leaks/settings.js';
export { prepareLaunch, SETTINGS_FILE, STAND_IN_FILE, standInScript, type Launch } from './process/preload.js';
export { STATUS_EXTENSION, type Status } from './process/status.js';
export { runners, type RunnerId } from './runners/supported.js';
