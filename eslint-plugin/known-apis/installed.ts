// What does the package.json around a file say that its text does not: which release of a package it uses, and whether
// it is a part of an application that keeps running?

import fs from 'node:fs';
import path from 'node:path';
import { hostPackages } from './frameworks.js';
import { signalTakers } from './signal-takers.js';

function manifestIn(folder: string): Record<string, unknown> {
  try {
    return Object(JSON.parse(fs.readFileSync(path.join(folder, 'package.json'), 'utf8'))) as Record<string, unknown>;
  } catch {
    return {};
  }
}

function foldersAround(file: string): string[] {
  const folder = path.dirname(path.resolve(file));
  return folder === path.dirname(folder) ? [folder] : [folder, ...foldersAround(folder)];
}

/** The package.json of each folder around a file, the nearest first. It is empty for a folder that has none. */
export const manifestsAround = (file: string): Record<string, unknown>[] => foldersAround(file).map(manifestIn);

const dependencyLists = ['dependencies', 'devDependencies', 'optionalDependencies', 'peerDependencies'];

function rangeIn(folder: string, name: string): unknown {
  const manifest = manifestIn(folder);
  return dependencyLists.map((list): unknown => Reflect.get(Object(manifest[list]), name)).find(Boolean);
}

/**
 * Whether the release that is installed, or else the lowest that package.json asks for, is older than a version.
 * Nothing for a range such as `>=8`, or for a package that no package.json around the file asks for: a copy that some
 * other dependency brought along says nothing about this code.
 */
export function isOlderThan(name: string, [major, minor]: [number, number], file: string): boolean | undefined {
  const folders = foldersAround(file);
  const range = folders.map((folder) => rangeIn(folder, name)).find(Boolean);
  if (range === undefined) return undefined;
  const installed = folders.map((folder) => manifestIn(path.join(folder, 'node_modules', name)).version).find(Boolean);
  const version = installed ?? range;
  const parts = typeof version === 'string' ? /^[\^~=]?(\d+)(?:\.(\d*)\S*)?$/.exec(version) : null;
  return parts ? (Number(parts[1]) - major || Number(parts[2] ?? 0) - minor) < 0 : undefined;
}

/** The nearest package.json that lists dependencies. */
const packageOf = (file: string): Record<string, unknown> | undefined =>
  manifestsAround(file).find((manifest) => dependencyLists.some((list) => list in manifest));

/**
 * Whether a file belongs to a server, a front end, a desktop application or an editor's extension. A package with a
 * command, or with exports for others, may well run in a process that ought to exit.
 */
export function keepsRunning(file: string): boolean {
  const manifest = packageOf(file);
  if (!manifest || ['bin', 'exports', 'types', 'typings'].some((key) => key in manifest)) return false;
  const has = (list: string, name: string): boolean => name in Object(manifest[list]);
  return (
    has('engines', 'vscode') ||
    has('devDependencies', 'electron') ||
    hostPackages.some((name) => has('dependencies', name))
  );
}

const versioned = new Map(signalTakers.flatMap(({ module, before }) => (before ? [[module, before.version]] : [])));

/** Every answer that this module gives about a file. A stored finding holds only while they stay the same. */
export const packageFactsOf = (file: string): unknown[] => [
  keepsRunning(file),
  ...[...versioned].map(([name, version]) => isOlderThan(name, version, file)),
];
