// The file system as a check with types reads it. Each question is noted with its answer, so that `--cache` can tell
// later whether anything that a result rested on has changed.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { realPathOf, relativePath, statOf } from '../files/paths.js';
import { textIfReadable } from '../files/source-file.js';
import { sourceFilesIn } from './find-files.js';
import { isTestFile } from './test-files.js';
import { WordIndex } from './words.js';

export interface Entries {
  files: string[];
  directories: string[];
}

function entriesOf(folder: string): Entries {
  const entries: Entries = { files: [], directories: [] };
  try {
    for (const entry of fs.readdirSync(folder, { withFileTypes: true })) {
      const target = entry.isSymbolicLink() ? statOf(path.join(folder, entry.name)) : entry;
      if (target?.isDirectory()) entries.directories.push(entry.name);
      // Only these can join a program. A report or a log that is written beside them must not make the cache stale.
      else if (target?.isFile() && /\.[cm]?[jt]sx?$|^[jt]sconfig.*\.json$/.test(entry.name))
        entries.files.push(entry.name);
    }
  } catch {
    // The search for the files to check has named a folder that cannot be read.
  }
  return { files: entries.files.sort(), directories: entries.directories.sort() };
}

function kindOf(target: string): 'file' | 'folder' | undefined {
  const stats = statOf(target);
  return stats?.isFile() ? 'file' : stats?.isDirectory() ? 'folder' : undefined;
}

/** A digest of each answer, by its question. */
export type Observations = Record<string, string>;

/** The answers so far. One process may share them among its jobs, since it takes the files not to change meanwhile. */
export type Memory = Map<string, { answer: unknown; digest?: string }>;

export class Disk {
  readonly #memory: Memory;
  readonly #asked = new Set<string>();

  readonly #questions = {
    text: textIfReadable,
    kind: kindOf,
    entries: entriesOf,
    realPath: realPathOf,
    sources: (root: string): string[] => sourceFilesIn(root).filter((file) => !isTestFile(relativePath(root, file))),
    words: (root: string): WordIndex<string> =>
      new WordIndex(this.#recall('sources', root), (file) => this.#recall('text', file) ?? ''),
    naming: (root: string, word = ''): string[] => this.#recall('words', root).having(word),
    heritage: (root: string): [file: string, names: string[]][] =>
      this.#recall('sources', root).flatMap((file) => {
        const text = this.#recall('text', file) ?? '';
        const clauses = text.match(/\bclass\b[^{;]{0,300}?\b(extends|implements)\s[^{;]{1,300}/g) ?? [];
        const names = clauses.flatMap((clause) => clause.match(/[\w$]+/g) ?? []);
        return names.length > 0 ? [[file, [...new Set(names)]]] : [];
      }),
  };

  constructor(memory: Memory = new Map()) {
    this.#memory = memory;
  }

  text = (file: string): string | undefined => this.#ask('text', file);
  isFile = (target: string): boolean => this.#ask('kind', target) === 'file';
  isFolder = (target: string): boolean => this.#ask('kind', target) === 'folder';
  /** The folders in a folder, and the files that TypeScript can read. */
  entries = (folder: string): Entries => this.#ask('entries', folder);
  realPath = (target: string): string => this.#ask('realPath', target);
  /** The source files below `root`, other than tests, that have `word` in their text. */
  filesNaming = (root: string, word: string): string[] => this.#ask('naming', root, word);
  /** The files below `root`, other than tests, that have a class whose head names `base`. */
  filesDerivingFrom = (root: string, base: string): string[] =>
    this.#ask('heritage', root).flatMap(([file, names]) => (names.includes(base) ? [file] : []));

  /** All that this object has been asked. */
  observations(): Observations {
    return Object.fromEntries([...this.#asked].map((key) => [key, this.#digestOf(key)]));
  }

  stillHolds(observations: Observations): boolean {
    return Object.entries(observations).every(([key, digest]) => this.#digestOf(key) === digest);
  }

  #ask<Q extends keyof Answers>(question: Q, ...subject: string[]): Answers[Q] {
    const key = [question, ...subject].join('\0');
    this.#asked.add(key);
    return this.#entryOf(key).answer as Answers[Q];
  }

  /** For a step toward another answer, which stands for it. */
  #recall<Q extends keyof Answers>(question: Q, subject: string): Answers[Q] {
    return this.#entryOf(`${question}\0${subject}`).answer as Answers[Q];
  }

  #entryOf(key: string): { answer: unknown; digest?: string } {
    let entry = this.#memory.get(key);
    if (!entry) {
      const [question, subject = '', word] = key.split('\0') as [keyof Answers, string?, string?];
      const answer = question === 'naming' ? this.#questions.naming(subject, word) : this.#questions[question](subject);
      this.#memory.set(key, (entry = { answer }));
    }
    return entry;
  }

  #digestOf(key: string): string {
    const entry = this.#entryOf(key);
    const { answer } = entry;
    if (answer === undefined) return '';
    return (entry.digest ??= createHash('sha1')
      .update(typeof answer === 'string' ? answer : JSON.stringify(answer))
      .digest('base64url')
      .slice(0, 16));
  }
}

interface Answers {
  text: string | undefined;
  kind: 'file' | 'folder' | undefined;
  entries: Entries;
  realPath: string;
  sources: string[];
  words: WordIndex<string>;
  naming: string[];
  heritage: [file: string, names: string[]][];
}
