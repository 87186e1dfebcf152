// Reads and checks the tracker's settings, which stand under "abortlint" in package.json.
import { platform } from '../core/platform.js';
import type { AcceptedLeak } from '../types.js';

export interface Settings {
  /** The folder that accepted files are relative to. */
  root: string;
  accept: AcceptedLeak[];
  failOnLatent: boolean;
}

const MATCH_KEYS = ['file', 'package', 'function', 'caller'];

const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

function checkEntry(entry: unknown, where: string): AcceptedLeak {
  if (!isRecord(entry)) throw new TypeError(`${where} must be an object, such as { "package": "name" }.`);
  const given = Object.entries(entry).filter(([, value]) => value !== undefined);
  for (const [key, value] of given) {
    if (key !== 'reason' && !MATCH_KEYS.includes(key)) {
      throw new TypeError(
        `${where}.${key} is not a setting. An entry has "file", "package", "function", "caller" and "reason".`,
      );
    }
    if (typeof value !== 'string') throw new TypeError(`${where}.${key} must be a string.`);
    if (value === '' && key !== 'reason') throw new TypeError(`${where}.${key} is empty.`);
  }
  if (!given.some(([key]) => MATCH_KEYS.includes(key))) {
    throw new TypeError(`${where} needs "file", "package" or "function".`);
  }
  return entry;
}

/** Checks a list of accepted leaks. `where` names it in the error. */
export function checkAccepted(entries: unknown, where: string): AcceptedLeak[] {
  if (!Array.isArray(entries)) throw new TypeError(`${where} must be a list.`);
  return entries.map((entry, index) => checkEntry(entry, `${where}[${index}]`));
}

function readManifest(file: string): unknown {
  try {
    return JSON.parse((platform.files.read(file) ?? '').replace(/^\uFEFF/, ''));
  } catch (error) {
    throw new Error(`abortlint cannot read its settings from ${file}: ${String(error)}`, { cause: error });
  }
}

/** `folder` and those above it, as far as the root of the Git repository. */
function foldersUp(folder: string): string[] {
  const parent = platform.files.resolve(folder, '..');
  const isTop = parent === folder || platform.files.exists(platform.files.resolve(folder, '.git'));
  return [folder, ...(isTop ? [] : foldersUp(parent))];
}

const manifestIn = (folder: string): string => platform.files.resolve(folder, 'package.json');

function settingsIn(root: string): { root: string; accept: AcceptedLeak[]; failOnLatent?: boolean } | [] {
  const manifest = readManifest(manifestIn(root));
  if (!isRecord(manifest) || manifest.abortlint === undefined) return [];
  const where = `${manifestIn(root)}: abortlint`;
  if (!isRecord(manifest.abortlint)) throw new TypeError(`${where} must be an object.`);
  const { accept = [], failOnLatent } = manifest.abortlint;
  if (failOnLatent !== undefined && typeof failOnLatent !== 'boolean') {
    throw new TypeError(`${where}.failOnLatent must be true or false.`);
  }
  return { root, accept: checkAccepted(accept, `${where}.accept`), failOnLatent };
}

/** Reads each package.json from `folder` up. Their `accept` lists are joined, and the nearest `failOnLatent` wins. */
export function readSettings(folder: string = platform.files.cwd()): Settings {
  const packages = foldersUp(folder).filter((each) => platform.files.exists(manifestIn(each)));
  const all = packages.flatMap(settingsIn);
  const root = all[0]?.root ?? packages[0] ?? folder;
  const accept = all.flatMap((settings) =>
    settings.accept.map(({ file, ...entry }) => ({
      ...entry,
      ...(file !== undefined && { file: settings.root === root ? file : platform.files.resolve(settings.root, file) }),
    })),
  );
  return { root, accept, failOnLatent: all.find((each) => each.failOnLatent !== undefined)?.failOnLatent ?? false };
}
