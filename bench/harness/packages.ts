import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import * as v from 'valibot';
import { projectRoot, readJson, writeJson } from './folders.js';
import { execute } from './processes.js';

/** Published packages are kept here, outside the project. */
export const cache = path.resolve(process.env.ABORTLINT_BENCH_CACHE ?? path.join(os.tmpdir(), 'abortlint-bench'));

/** Makes a folder of the cache with `fill`, once. A fill that fails leaves nothing under that name. */
export function cached(name: string, fill: (folder: string) => void): string {
  const folder = path.join(cache, name.replaceAll('/', '+'));
  if (!fs.existsSync(folder)) {
    fs.mkdirSync(cache, { recursive: true });
    const partial = fs.mkdtempSync(`${folder}.partial-`);
    fill(partial);
    fs.renameSync(partial, folder);
  }
  return fs.realpathSync(folder);
}

const npm = (cwd: string, ...args: string[]): string =>
  execute('npm', [...args, '--ignore-scripts', '--prefer-offline', '--loglevel=error'], { cwd }).stdout;

/** Packs a published package, or a folder, into `folder`. Gives the tarball's name. */
const pack = (folder: string, spec: string): string => npm(folder, 'pack', spec).trim().replace(/^.*\n/s, '');

function install(folder: string, specs: string[]): void {
  const manifest = path.join(folder, 'package.json');
  if (!fs.existsSync(manifest)) writeJson(manifest, { private: true, type: 'module' });
  npm(folder, 'install', '--no-audit', '--no-fund', '--save-exact', ...specs);
}

function unpack(folder: string, spec: string): void {
  const tarball = pack(folder, spec);
  execute('tar', ['xzf', tarball, '--strip-components=1'], { cwd: folder });
  fs.rmSync(path.join(folder, tarball));
}

/** The published files of `name@version`. */
export const unpacked = (spec: string): string =>
  cached(spec, (folder) => {
    unpack(folder, spec);
  });

/** The same with its dependencies and `more`, so that its types resolve. */
export const unpackedWithDependencies = (spec: string, ...more: string[]): string =>
  cached(`typed-${[spec, ...more].join(',')}`, (folder) => {
    unpack(folder, spec);
    const manifest = path.join(folder, 'package.json');
    writeJson(manifest, { ...v.parse(v.looseObject({}), readJson(manifest)), devDependencies: {} });
    install(folder, more);
  });

/** The same with a tsconfig.json that takes in `files`. */
export function unpackedWithTypes(spec: string, files: string[]): string {
  const root = unpackedWithDependencies(spec);
  const compilerOptions = { strict: true, allowJs: true, noEmit: true, target: 'esnext', module: 'preserve' };
  writeJson(path.join(root, 'tsconfig.json'), { compilerOptions, files });
  return root;
}

/** An otherwise empty project that depends on `specs`. */
export const installed = (specs: string[]): string =>
  cached(`run-${specs.join(',')}`, (folder) => {
    install(folder, specs);
  });

/** Installs this project's present build in `folder` as a user would, beside `specs`. */
export function installProject(folder: string, specs: string[]): void {
  install(folder, [`./${pack(folder, projectRoot)}`, ...specs]);
}
