// `abortlint/jest-jsdom`: Jest's jsdom environment, with each test tracked.
import { trackedEnvironment } from './jest-environment.js';

export = trackedEnvironment('jest-environment-jsdom', 'abortlint/jest-jsdom');
