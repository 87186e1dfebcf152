// What do the signals have where this file runs? The package.json around it says.
//
//   "dependencies": { "react-native": "0.83.1" }   // its signals have no `throwIfAborted`

import { perFile } from '../../analysis/syntax/cache.js';
import { nodesOf } from '../../analysis/syntax/node-index.js';
import type { Source } from '../../analysis/syntax/source.js';
import { Kind, nameOf } from '../../analysis/syntax/tree.js';
import { manifestsAround } from '../../known-apis/installed.js';
import type { Edit } from '../../rule.js';
import { Obstacle } from './plan.js';

/** With these, signals are those of the package abort-controller, which has none of the later additions. */
const packagesWithOldSignals = ['react-native', 'expo', 'abort-controller'];

/** The additions that a repair may write, each with the first release of Node from which all later ones have it. */
const additions = [
  { name: 'throwIfAborted', written: /\.throwIfAborted\(/g, since: 17.03 },
  { name: 'reason', written: /\.reason\b/g, since: 17.02 },
  { name: 'AbortSignal.any', written: /AbortSignal\.any\(/g, since: 20.03 },
];

const fieldOf = (manifest: object, list: string, name: string): unknown =>
  Reflect.get(Object(Reflect.get(manifest, list)), name);

/** The oldest Node that `engines` allows, with 20.3 as 20.03. A bare major version stands for its latest release. */
const oldestNode = perFile((source): number | undefined => {
  const range = manifestsAround(source.filename)
    .map((manifest) => fieldOf(manifest, 'engines', 'node'))
    .find((each) => typeof each === 'string');
  const versions = [...(range ?? '').matchAll(/(?<![\d.]|<=? ?)(\d+)(?:\.(\d+))?/g)].map(
    ([, major, minor]) => Number(major) + (Number(minor ?? 0) || 99) / 100,
  );
  return versions.length > 0 ? Math.min(...versions) : undefined;
});

const packageWithOldSignals = perFile((source): string | undefined =>
  packagesWithOldSignals.find((name) =>
    manifestsAround(source.filename).some((manifest) =>
      ['dependencies', 'peerDependencies'].some((list) => fieldOf(manifest, list, name)),
    ),
  ),
);

/** Why edits cannot be made, where they use something that may be missing and that the file does not count on already. */
export function missingAtRuntime(source: Source, edits: Edit[]): Obstacle | undefined {
  const text = edits.map((edit) => edit.text).join('\n');
  for (const { name, written, since } of additions) {
    if (!text.match(written)) continue;
    const isTooOld = (oldestNode(source) ?? Infinity) < since && !source.text.match(written);
    const runtime =
      packageWithOldSignals(source) ?? (isTooOld ? 'the oldest Node that package.json allows' : undefined);
    if (runtime !== undefined)
      return new Obstacle(
        `The repair needs \`${name}\`, which the signals of ${runtime} lack.`,
        'Write it by hand, with `signal.aborted` and an `abort` listener.',
      );
  }
  return undefined;
}

const isForBrowser = (source: Source): boolean =>
  /\.(vue|svelte)$/.test(source.filename) ||
  /^\W*use client/.test(source.text) ||
  nodesOf(source, Kind.MemberExpression).some(({ object }) => ['window', 'document'].includes(nameOf(object) ?? ''));

/** Node 20 can collect a timeout within `AbortSignal.any` unless it has a listener. */
export const mayRunOnNode20 = (source: Source): boolean => (oldestNode(source) ?? 20) < 21 && !isForBrowser(source);
