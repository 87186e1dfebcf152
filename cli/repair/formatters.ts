// Keeps a repaired file in its project's style, with the project's own Prettier or Biome.
import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { foldersUpFrom, statOf } from '../files/paths.js';

/** Gives nothing for a file that the project does not have it format. */
type Formatter = (file: string, text: string) => Promise<string | undefined> | string | undefined;

/** The part that releases 2 and 3 have in common. */
interface Prettier {
  getFileInfo(file: string, options: object): Promise<{ ignored: boolean }>;
  resolveConfig(file: string, options: object): Promise<object | null>;
  format(text: string, options: object): Promise<string> | string;
}

const nearest = (file: string, ...names: string[]): string | undefined =>
  foldersUpFrom(path.dirname(file))
    .flatMap((folder) => names.map((name) => path.join(folder, name)))
    .find((each) => statOf(each));

const prettier: Formatter = async (file, text) => {
  if (nearest(file, 'node_modules/prettier') === undefined) return undefined;
  const entry = pathToFileURL(createRequire(file).resolve('prettier')).href;
  const api = ((await import(entry)) as { default: Prettier }).default;
  const { ignored } = await api.getFileInfo(file, { ignorePath: nearest(file, '.prettierignore') });
  return ignored
    ? undefined
    : api.format(text, { ...(await api.resolveConfig(file, { editorconfig: true })), filepath: file });
};

const biome: Formatter = (file, text) => {
  const [bin, config] = [
    nearest(file, 'node_modules/@biomejs/biome/bin/biome'),
    nearest(file, 'biome.json', 'biome.jsonc'),
  ];
  if (bin === undefined || config === undefined) return undefined;
  const cwd = path.dirname(config);
  const args = [bin, 'format', `--stdin-file-path=${path.relative(cwd, file)}`];
  const { status, stdout, stderr } = spawnSync(process.execPath, args, {
    cwd,
    input: text,
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
    timeout: 60_000,
  });
  if (status !== 0) throw new Error(`Biome failed: ${stderr.trim().split('\n')[0] ?? ''}`);
  return stdout;
};

/** Only a formatter that leaves `before` as it is gets `after`, so no line changes but the repair's. Throws as they do. */
export async function inStyleOf(file: string, before: string, after: string): Promise<string> {
  for (const format of [biome, prettier])
    if ((await format(file, before)) === before) return (await format(file, after)) ?? after;
  return after;
}
