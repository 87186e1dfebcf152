// For `import`, which cannot see the names on the class that jest.ts exports.
export { default } from './jest.js';
export { withAbortlint } from './jest-environment.js';
