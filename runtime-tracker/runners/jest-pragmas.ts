// Names the test files whose `@jest-environment` comment replaces our environment. Jest runs no code of ours for such
// a file, so the only way to know of it is to look.
import fs from 'node:fs';
import path from 'node:path';
import { isMainThread } from 'node:worker_threads';
import { ignoreErrors } from '../core/ignore-errors.js';
import { platform } from '../core/platform.js';

export interface ProjectConfig {
  rootDir: string;
  roots: string[];
  cacheDirectory: string;
  testPathIgnorePatterns: string[];
}

const MAX_NAMED = 5;

/** A path may lead to an environment that `withAbortlint` has wrapped, so only packages are sure to be unwatched. */
const foreignEnvironment = /^\s*\/\*(?:(?!\*\/)[^])*?@jest-environment\s+(?!abortlint\/|<rootDir>)([@\w][^\s*]*)/;

const searched = new Set<string>();

function testFilesIn(folder: string): string[] {
  return (ignoreErrors(() => fs.readdirSync(folder, { withFileTypes: true })) ?? []).flatMap((entry) => {
    const file = path.join(folder, entry.name);
    if (entry.isDirectory()) return /^(\.|node_modules$)/.test(entry.name) ? [] : testFilesIn(file);
    return entry.isFile() && /([._-](test|spec)|[\\/](__tests__|tests?)[\\/].*)\.[cm]?[jt]sx?$/.test(file)
      ? [file]
      : [];
  });
}

/** Whether no other worker of this run of Jest has looked yet. Two that ask at the same moment may both look. */
function isFirstToLook({ cacheDirectory, rootDir }: ProjectConfig): boolean {
  const isChild = isMainThread && process.argv[1]?.includes('jest-worker');
  if (isMainThread && !isChild) return true;
  const marker = path.join(cacheDirectory, 'abortlint-pragmas');
  const run = `${isChild ? process.ppid : process.pid} ${rootDir}`;
  if (ignoreErrors(() => fs.readFileSync(marker, 'utf8')) === run) return false;
  ignoreErrors(() => {
    fs.writeFileSync(marker, run);
  });
  return true;
}

export function tellOfPragmas(config: ProjectConfig): void {
  if (searched.has(config.rootDir)) return;
  searched.add(config.rootDir);
  if (!isFirstToLook(config)) return;
  const unwatched = config.roots
    .flatMap(testFilesIn)
    .filter((file) => !config.testPathIgnorePatterns.some((pattern) => new RegExp(pattern).test(file)))
    .filter((file) => foreignEnvironment.test(ignoreErrors(() => fs.readFileSync(file, 'utf8')) ?? ''))
    .map((file) => JSON.stringify(platform.files.relative(config.rootDir, file)));
  if (unwatched.length === 0) return;
  const more = unwatched.length > MAX_NAMED ? ` and ${unwatched.length - MAX_NAMED} more` : '';
  platform.print(
    `abortlint warning: The tests in ${unwatched.slice(0, MAX_NAMED).join(', ')}${more} are not watched, because a ` +
      '@jest-environment comment replaces the environment. Name abortlint/jest or abortlint/jest-jsdom in it.',
  );
}
