// Loads parts of the test runner that is installed.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { ignoreErrors } from '../core/ignore-errors.js';

/** Loads a part of the runner: the copy beside the program that is running, or else the project's. */
export function loadFromRunner(name: string, adapter: string): unknown {
  const program = ignoreErrors(() => fs.realpathSync(process.argv[1] ?? ''));
  for (const from of [program ?? __filename, path.resolve('package.json'), __filename]) {
    const load = createRequire(from);
    if (ignoreErrors(() => load.resolve(name)) !== undefined) return load(name);
  }
  throw new Error(`${adapter} needs ${name.replace('/package.json', '')}, which is not installed.`);
}

export const installedVersion = (name: string, adapter: string): string =>
  (loadFromRunner(`${name}/package.json`, adapter) as { version: string }).version;
