import { trackedEnvironment } from './jest-environment.js';

export = trackedEnvironment('jest-environment-jsdom', 'abortlint/jest-jsdom');
