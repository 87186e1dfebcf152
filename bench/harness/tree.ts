import fs from 'node:fs';
import path from 'node:path';
import { unpacked } from './packages.js';
import { abortlint, linted, node } from './processes.js';

const packages = [
  'mongodb@7.10.0',
  'puppeteer-core@24.43.1',
  'rxjs@7.8.2',
  'ai@6.0.347',
  '@reduxjs/toolkit@2.16.0',
  '@trpc/server@11.25.2',
  '@libp2p/kad-dht@16.4.5',
];

/** Fills `folder` with the TypeScript source of seven published packages. */
export function copyTree(folder: string): void {
  for (const [index, spec] of packages.entries())
    fs.cpSync(path.join(unpacked(spec), 'src'), path.join(folder, String(index)), { recursive: true });
}

/** The arguments for Node that check a tree without types. */
export const checkOf = (tree: string): string[] => [abortlint, '--no-types', tree];

/** How long that check takes, in milliseconds. */
export function timeCheck(cwd: string, tree: string): number {
  const { ms, stdout } = node(checkOf(tree), { cwd, accept: linted });
  if (!stdout.includes('no-leaked-listener')) throw new Error(`The check found none of the leaks in ${tree}.`);
  return ms;
}
