// What a project uses, as its package.json and its config files show.
import path from 'node:path';
import { readJson } from '../files/json-file.js';
import { foldersUpFrom, relativePath, statOf } from '../files/paths.js';
import { textIfReadable } from '../files/source-file.js';
import { Disk } from '../project/disk.js';
import { sourceFilesIn } from '../project/find-files.js';
import { dependenciesOf, Workspace, type Manifest } from '../project/workspace.js';
import { UserError } from '../user-error.js';

/** One thing to set up. */
export interface Step {
  title: string;
  /** What to do by hand, in sentences and indented code. */
  instructions: string;
  isDone?: boolean;
  /** The packages that it needs and the project lacks. */
  packages?: string[];
  /** Where it can safely be done for the user. `change` gets no text for a file that does not exist. */
  edit?: { file: string; change: (text: string | undefined) => string | undefined };
}

const lockFiles = {
  'pnpm-lock.yaml': 'pnpm',
  'pnpm-workspace.yaml': 'pnpm',
  'yarn.lock': 'yarn',
  'bun.lock': 'bun',
  'bun.lockb': 'bun',
  'package-lock.json': 'npm',
};

export function scriptsOf(manifest: Manifest): Record<string, string> {
  const scripts = Object.entries(typeof manifest.scripts === 'object' ? { ...manifest.scripts } : {});
  return Object.fromEntries(scripts.map(([name, script]) => [name, String(script)]));
}

export class Survey {
  readonly scripts: Record<string, string>;
  readonly manifest: Record<string, unknown>;
  readonly isWorkspaceRoot: boolean;
  /** The working folder, and the root of its workspace if it is in one. */
  readonly #folders: string[];
  readonly #dependencies: Record<string, unknown>;
  readonly #workspace = new Workspace(new Disk());

  /** Throws a `UserError`. */
  constructor(readonly cwd: string) {
    const file = path.join(cwd, 'package.json');
    if (!statOf(file))
      throw new UserError('There is no package.json here. Run "abortlint init" in the folder of your package.');
    // For its errors, which say where the file is broken.
    readJson(file, 'package.json');
    this.manifest = this.#workspace.manifestIn(cwd) ?? {};
    this.scripts = scriptsOf(this.manifest);
    const root = foldersUpFrom(cwd).find((folder) => this.#workspace.membersOf(folder).size > 0);
    this.isWorkspaceRoot = root === cwd;
    this.#folders = [...new Set([cwd, root ?? cwd])];
    this.#dependencies = Object.assign(
      {},
      ...this.#folders.toReversed().map((each) => dependenciesOf(this.#workspace.manifestIn(each))),
    ) as Record<string, unknown>;
  }

  has(dependency: string): boolean {
    return Object.hasOwn(this.#dependencies, dependency);
  }

  /** The folders of the workspace's packages whose own package.json passes a test. */
  membersWhere(test: (manifest: Manifest) => boolean): string[] {
    const members = [...this.#workspace.membersOf(this.cwd).values()];
    return members.filter((each) => each !== this.cwd && test(this.#workspace.manifestIn(each) ?? {}));
  }

  /** Those of this package, and of its workspace's root. */
  get scriptsAround(): string[] {
    return this.#folders.flatMap((folder) => Object.values(scriptsOf(this.#workspace.manifestIn(folder) ?? {})));
  }

  /** A range that names no version is not too old. */
  isOlderThan(dependency: string, oldest: string): boolean {
    const [, sign, major, minor] = /^([~^]?)(\d+)(?:\.(\d+))?[\w.-]*$/.exec(this.#versionOf(dependency)) ?? [];
    const [wantedMajor = 0, wantedMinor = 0] = oldest.split('.').map(Number);
    return (
      Number(major) < wantedMajor || (Number(major) === wantedMajor && sign !== '^' && Number(minor) < wantedMinor)
    );
  }

  /** The first of these files that exists here. With `orAbove`, the workspace's root counts too. */
  fileAmong(names: string[], orAbove = false): string | undefined {
    const files = (orAbove ? this.#folders : [this.cwd]).flatMap((folder) =>
      names.map((name) => path.join(folder, name)),
    );
    const file = files.find((each) => statOf(each));
    return file && relativePath(this.cwd, file);
  }

  mentions(file: string | undefined, pattern: RegExp): boolean {
    return file !== undefined && pattern.test(textIfReadable(path.join(this.cwd, file)) ?? '');
  }

  get usesTypeScript(): boolean {
    const isTypeScript = (file: string): boolean => /\.[cm]?tsx?$/.test(file);
    return this.has('typescript') || this.has('typescript-eslint') || sourceFilesIn(this.cwd).some(isTypeScript);
  }

  /** The installed version, or else the range in package.json. */
  #versionOf(dependency: string): string {
    const installed = this.#folders
      .map((each) => this.#workspace.manifestIn(path.join(each, 'node_modules', dependency)))
      .find(Boolean);
    const given = installed?.version ?? this.#dependencies[dependency];
    return typeof given === 'string' ? given : '';
  }

  /** NaN where no version is named. */
  majorOf(dependency: string): number {
    return Number(/^[~^]?(\d+)/.exec(this.#versionOf(dependency))?.[1]);
  }

  get packageManager(): string {
    const named = /^(npm|pnpm|yarn|bun)@/.exec(String(this.manifest.packageManager))?.[1];
    return named ?? Object.entries(lockFiles).find(([name]) => this.fileAmong([name], true))?.[1] ?? 'npm';
  }
}

/** `eslint.config.js`, `eslint.config.mjs` and so on. */
export const scriptsNamed = (stem: string): string[] =>
  ['js', 'mjs', 'cjs', 'ts', 'mts', 'cts'].map((each) => `${stem}.${each}`);

export const indented = (code: string): string => `\n\n${code.replace(/^(?=.)/gm, '    ')}\n\n`;
