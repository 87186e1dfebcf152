// Which of a file's problems a baseline lists. This is for linters: the command line applies baselines itself, and
// says what is wrong with a damaged one, which here only hides nothing.
import fs from 'node:fs';
import path from 'node:path';
import * as v from 'valibot';
import { perFile } from '../analysis/syntax/cache.js';
import type { Source } from '../analysis/syntax/source.js';
import { positionOf } from '../analysis/syntax/text.js';
import type { Range } from '../analysis/syntax/tree.js';
import { groupBy } from '../lists.js';
import { splitLines } from '../positions.js';
import { stemFor, surroundingsIn } from './identity.js';
import { match, type Identity } from './match.js';

export const defaultBaseline = 'abortlint-suppressions.json';

/** Windows PowerShell writes UTF-16, and some editors add a byte-order mark. */
function jsonIn(file: string): unknown {
  const bytes = fs.readFileSync(file);
  const encoding = bytes[0] === 0xff ? 'utf-16le' : bytes[0] === 0xfe ? 'utf-16be' : 'utf-8';
  return JSON.parse(new TextDecoder(encoding).decode(bytes));
}

/** Makes a reader that parses a file again only when it has changed: an editor keeps the plugin loaded for days. */
function readerOf<T>(schema: v.GenericSchema<unknown, T>): (file: string) => T | undefined {
  const known = new Map<string, { stamp: string; content: T }>();
  return (file) => {
    try {
      const stats = fs.statSync(file, { throwIfNoEntry: false });
      if (!stats?.isFile()) return undefined;
      const stamp = `${stats.ino} ${stats.size} ${stats.mtimeMs}`;
      if (known.get(file)?.stamp !== stamp) known.set(file, { stamp, content: v.parse(schema, jsonIn(file)) });
      return known.get(file)?.content;
    } catch {
      return undefined;
    }
  };
}

const entry = v.object({ file: v.string(), rule: v.string(), stem: v.string(), within: v.optional(v.string()) });

const readBaseline = readerOf(
  v.pipe(
    v.object({
      version: v.literal(1),
      root: v.optional(v.string(), '.'),
      suppressions: v.array(entry),
      linterOnly: v.optional(v.array(entry), []),
    }),
    v.transform(({ root, suppressions, linterOnly }) => ({
      root,
      byFile: groupBy([...suppressions, ...linterOnly], ({ file }) => file),
    })),
  ),
);

const readEslintSuppressions = readerOf(v.record(v.string(), v.record(v.string(), v.unknown())));

const pathFrom = (folder: string, file: string): string => path.relative(folder, file).replaceAll(path.sep, '/');

/** The file's entries in each baseline from its folder up to the root of its repository. */
const baselinesOf = perFile(({ filename }): { file: string; entries: Identity[] }[] => {
  const found = [];
  for (let folder = path.dirname(path.resolve(filename)); ; folder = path.dirname(folder)) {
    const baseline = readBaseline(path.join(folder, defaultBaseline));
    const file = pathFrom(path.resolve(folder, baseline?.root ?? '.'), filename);
    const entries = baseline?.byFile.get(file);
    if (entries) found.push({ file, entries });
    if (folder === path.dirname(folder) || fs.existsSync(path.join(folder, '.git'))) return found;
  }
});

/** Whether ESLint's own baseline counts on findings of a rule in a file. ESLint fails if those go missing. */
export function isCountedByEslint({ cwd, id }: { cwd: string; id: string }, { filename }: Source): boolean {
  const byFile = readEslintSuppressions(path.join(cwd, 'eslint-suppressions.json'));
  return byFile?.[pathFrom(cwd, filename)]?.[id] !== undefined;
}

export function recordedAmong<T extends { range: Range; harmless?: string }>(
  source: Source,
  rule: string,
  problems: T[],
): T[] {
  return baselinesOf(source).flatMap(({ file, entries }) => {
    const lines = splitLines(source.text);
    const surroundingsOf = surroundingsIn(lines);
    const sought = problems
      .toSorted((a, b) => a.range[0] - b.range[0])
      .map((problem) => {
        const { line } = positionOf(source, problem.range[0]);
        const text = lines[line - 1] ?? '';
        const identity = { file, rule, stem: stemFor(rule, file, text), within: surroundingsOf(line) };
        return { problem, texts: [text], entry: identity, isHarmless: problem.harmless !== undefined };
      });
    return [...match(sought, entries).keys()].map(({ problem }) => problem);
  });
}
