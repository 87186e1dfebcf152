// `abortlint/runtime` for a page, a worker or a service worker.
import * as api from '../api.js';
import { ignoreErrors } from '../core/ignore-errors.js';
import { platform } from '../core/platform.js';
import { useBrowser } from './platform.js';

interface NodeProcess {
  getBuiltinModule(name: 'node:module'): { createRequire(from: string): (name: string) => typeof api };
}

// Jest and Vitest ask for a package's browser build when they imitate a browser on Node. Their adapters use the Node
// build, and `acceptLeaks` must reach the same tracker.
const nodeBuild = ignoreErrors(() => {
  const { process } = globalThis as unknown as { process: NodeProcess };
  return process.getBuiltinModule('node:module').createRequire(import.meta.url)('../../runtime-tracker/index.js');
});

// The Vitest adapter may have chosen the platform already, with a way to collect garbage.
if (!nodeBuild && (platform as unknown) === undefined) useBrowser();

export const { acceptLeaks, assertAbortable, assertNoLeaks, findLeaks, install, startTask } = nodeBuild ?? api;
