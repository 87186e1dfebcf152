import fs from 'node:fs';
import path from 'node:path';
import type { AcceptedLeak } from '../types.js';

/** The tracker's share of `"abortlint"` in package.json. */
export interface Settings {
  /** The folder that accepted files are relative to. */
  root: string;
  accept: AcceptedLeak[];
  failOnLatent: boolean;
}

const MATCH_KEYS = ['file', 'package', 'function'];

const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

function checkEntry(entry: unknown, where: string): AcceptedLeak {
  if (!isRecord(entry)) throw new TypeError(`${where} must be an object, such as { "package": "name" }.`);
  const given = Object.entries(entry).filter(([, value]) => value !== undefined);
  for (const [key, value] of given) {
    if (key !== 'reason' && !MATCH_KEYS.includes(key)) {
      throw new TypeError(`${where}.${key} is not a setting. An entry has "file", "package", "function" and "reason".`);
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
    return JSON.parse(fs.readFileSync(file, 'utf8').replace(/^\uFEFF/, ''));
  } catch (error) {
    throw new Error(`abortlint cannot read its settings from ${file}: ${String(error)}`, { cause: error });
  }
}

function manifestsAbove(folder: string): string[] {
  const file = path.join(folder, 'package.json');
  const parent = path.dirname(folder);
  return [...(fs.existsSync(file) ? [file] : []), ...(parent === folder ? [] : manifestsAbove(parent))];
}

/** Reads the nearest package.json, from `folder` up, that has an `"abortlint"` key. */
export function readSettings(folder: string = process.cwd()): Settings {
  const manifests = manifestsAbove(folder);
  for (const file of manifests) {
    const manifest = readManifest(file);
    if (!isRecord(manifest) || manifest.abortlint === undefined) continue;
    const where = `${file}: abortlint`;
    if (!isRecord(manifest.abortlint)) throw new TypeError(`${where} must be an object.`);
    const { accept = [], failOnLatent = false } = manifest.abortlint;
    if (typeof failOnLatent !== 'boolean') throw new TypeError(`${where}.failOnLatent must be true or false.`);
    return { root: path.dirname(file), accept: checkAccepted(accept, `${where}.accept`), failOnLatent };
  }
  return { root: manifests[0] ? path.dirname(manifests[0]) : folder, accept: [], failOnLatent: false };
}
