// Which release of a package does a file use? Some APIs changed between releases, and the file's text does not say.

import fs from 'node:fs';
import path from 'node:path';

function manifestIn(folder: string): Record<string, unknown> {
  try {
    return Object(JSON.parse(fs.readFileSync(path.join(folder, 'package.json'), 'utf8'))) as Record<string, unknown>;
  } catch {
    return {};
  }
}

function foldersAround(folder: string): string[] {
  const parent = path.dirname(folder);
  return parent === folder ? [folder] : [folder, ...foldersAround(parent)];
}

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
  const folders = foldersAround(path.dirname(path.resolve(file)));
  const range = folders.map((folder) => rangeIn(folder, name)).find(Boolean);
  if (range === undefined) return undefined;
  const installed = folders.map((folder) => manifestIn(path.join(folder, 'node_modules', name)).version).find(Boolean);
  const version = installed ?? range;
  const parts = typeof version === 'string' ? /^[\^~=]?(\d+)(?:\.(\d*)\S*)?$/.exec(version) : null;
  return parts ? (Number(parts[1]) - major || Number(parts[2] ?? 0) - minor) < 0 : undefined;
}
