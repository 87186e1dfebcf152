// `abortlint/jest`: Jest's Node environment, with each test tracked.
import { trackedEnvironment, withAbortlint } from './jest-environment.js';

export = Object.assign(trackedEnvironment('jest-environment-node', 'abortlint/jest'), { withAbortlint });
