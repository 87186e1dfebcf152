import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';

// By the package's own name, so that the answer is the same from the source and from the build.
const require = createRequire(import.meta.url);

export const packageRoot = new URL('.', pathToFileURL(require.resolve('abortlint/package.json')));
export const { version } = require('abortlint/package.json') as { version: string };
