// Tells from the script that a thread runs whether it is a test runner, or a tool that only starts other programs.
import fs from 'node:fs';
import path from 'node:path';
import { isMainThread } from 'node:worker_threads';
import { ignoreErrors } from '../core/ignore-errors.js';
import { packageOf } from '../core/library-code.js';
import type { RunnerId } from '../runners/supported.js';

const runnerPackages = new Map<string | undefined, RunnerId>([
  ['vitest', 'vitest'],
  ['jest', 'jest'],
  ['jest-cli', 'jest'],
  ['mocha', 'mocha'],
  ['ava', 'ava'],
]);

/** Besides those, the packages whose scripts are what a runner starts in its workers. */
const workerPackages = new Set<string | undefined>(['tinypool', 'jest-worker', 'playwright']);

const launcher = /^(npm|npx|pnpm|pnpx|yarn|yarnpkg|corepack|cross-env)(-cli|-shell|-[\d.]+)?(\.[cm]?js)?$/;

// Before the program can change it. A worker thread is given its script only after preloads have run.
const mainScript = isMainThread ? process.argv[1] : undefined;

const script = (): string => mainScript ?? process.argv[1] ?? '';

const scriptsPackage = (): string | undefined => packageOf(ignoreErrors(() => fs.realpathSync(script())) ?? '');

/** The runner that this thread is, if it is one that has an adapter. */
export const runnerOfThread = (): RunnerId | undefined =>
  process.execArgv.includes('--test') ? 'node-test' : runnerPackages.get(scriptsPackage());

/** A runner ends itself and its workers by force, but only when their work is done. */
export const isPartOfRunner = (): boolean =>
  runnerOfThread() !== undefined ||
  workerPackages.has(scriptsPackage()) ||
  process.execArgv.includes('--test-force-exit');

/** To have watched only `npm` is to have watched nothing. */
export const isLauncher = (): boolean => launcher.test(path.basename(script()));
