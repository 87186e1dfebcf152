import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

export const projectRoot = path.dirname(fileURLToPath(import.meta.resolve('abortlint/package.json')));

/** A file of the benchmarks' own build. */
export const built = (name: string): string => path.join(projectRoot, 'bench/dist', name);

/** Calls `use` with a new empty folder, and removes that afterwards. */
export function inScratch<T>(use: (folder: string) => T): T {
  const folder = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'abortlint-scratch-')));
  try {
    return use(folder);
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
}

export const readJson = (file: string): unknown => JSON.parse(fs.readFileSync(file, 'utf8'));

export function writeJson(file: string, value: object): void {
  fs.writeFileSync(file, JSON.stringify(value));
}

/** Lets the code in `folder` import what is installed in `project`. */
export function borrowModules(folder: string, project: string): void {
  fs.symlinkSync(path.join(project, 'node_modules'), path.join(folder, 'node_modules'), 'junction');
}

/** The TypeScript files under a folder, and how many lines they have. */
export function sourcesIn(folder: string): { files: string[]; lines: number } {
  const files = fs
    .readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.ts') && !name.endsWith('.d.ts'))
    .map((name) => path.join(folder, name));
  const lines = files.reduce((sum, file) => sum + fs.readFileSync(file, 'utf8').split('\n').length - 1, 0);
  return { files, lines };
}

export const describeSize = ({ files, lines }: ReturnType<typeof sourcesIn>): string =>
  `${files.length.toLocaleString('en')} files, ${lines.toLocaleString('en')} lines`;
