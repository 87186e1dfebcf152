import { trackedEnvironment, type EnvironmentClass } from './jest-environment.js';

const environment: EnvironmentClass = trackedEnvironment('jest-environment-jsdom', 'abortlint/jest-jsdom');
export default environment;
