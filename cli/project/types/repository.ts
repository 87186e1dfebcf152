// All that the projects of one job have in common: the files, the packages, the configs and the resolver.
import { relativePath } from '../../files/paths.js';
import type { Disk } from '../disk.js';
import { isTestFile } from '../test-files.js';
import { Workspace } from '../workspace.js';
import { Resolver } from './resolver.js';
import { Tsconfigs } from './tsconfig.js';

export class Repository {
  readonly workspace: Workspace;
  readonly tsconfigs: Tsconfigs;
  readonly resolver: Resolver;
  /** The folder in which callers and subclasses are looked for. */
  readonly root: string;
  readonly #tests = new Map<string, boolean>();

  /** `folder` is one that holds some of the files to check. */
  constructor(
    readonly disk: Disk,
    folder: string,
    cwd: string,
  ) {
    this.workspace = new Workspace(disk);
    this.tsconfigs = new Tsconfigs(disk, this.workspace);
    this.resolver = new Resolver(disk, this.workspace, this.tsconfigs);
    this.root = this.workspace.rootAround(folder, cwd);
  }

  isTest(file: string): boolean {
    const isTest = this.#tests.get(file) ?? isTestFile(relativePath(this.root, file));
    this.#tests.set(file, isTest);
    return isTest;
  }
}
