import { trackedEnvironment, type EnvironmentClass } from './jest-environment.js';

export { withAbortlint } from './jest-environment.js';

const environment: EnvironmentClass = trackedEnvironment('jest-environment-node', 'abortlint/jest');
export default environment;
