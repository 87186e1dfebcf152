// Finds the source of a file that a package's build writes: `dist/store.d.ts` comes from `src/store.ts`.
import path from 'node:path';
import { isInDependency, leadsOutside, relativePath } from '../../files/paths.js';
import type { Disk } from '../disk.js';
import type { Workspace } from '../workspace.js';
import type { Tsconfigs } from './tsconfig.js';

const builtExtension = /\.(d\.[cm]?ts|[cm]?js)$/;
const sourceExtensions = ['.ts', '.tsx', '.mts', '.cts', '.js', '.jsx', '.mjs', '.cjs'];

/** Where bundlers write by custom, for a package whose tsconfig.json does not say. */
const customaryOutput = /^(?:dist[\w-]*|build|lib|out|esm?|cjs)\/(?:(?:esm?|cjs|mjs|commonjs|types|lib|modern)\/)?/;
const customarySources = ['src', 'source', '.'];

export class BuildOutput {
  readonly #disk: Disk;
  readonly #workspace: Workspace;
  readonly #tsconfigs: Tsconfigs;

  constructor(disk: Disk, workspace: Workspace, tsconfigs: Tsconfigs) {
    this.#disk = disk;
    this.#workspace = workspace;
    this.#tsconfigs = tsconfigs;
  }

  /** `output` need not exist. Nothing where it is no output of one of the repository's packages. */
  sourceOf(output: string): string | undefined {
    if (!builtExtension.test(output) || isInDependency(output)) return undefined;
    const home = this.#workspace.packageAround(path.dirname(output));
    if (home === undefined) return undefined;
    const stem = output.replace(builtExtension, '');
    return [...this.#configured(home, stem), ...this.#customary(home, stem)]
      .flatMap((each) => sourceExtensions.map((extension) => each + extension))
      .find((file) => this.#disk.isFile(file));
  }

  #configured(home: string, stem: string): string[] {
    const configs = this.#disk.entries(home).files.filter((name) => name.endsWith('.json'));
    return configs.flatMap((name) => {
      const { outDir, declarationDir, rootDir } = this.#tsconfigs.read(path.join(home, name)).options;
      return [outDir, declarationDir].flatMap((folder) => {
        const within = folder === undefined ? '..' : relativePath(folder, stem);
        const roots = rootDir === undefined ? customarySources : [rootDir];
        return leadsOutside(within) ? [] : roots.map((root) => path.resolve(home, root, within));
      });
    });
  }

  #customary(home: string, stem: string): string[] {
    const relative = relativePath(home, stem);
    if (!customaryOutput.test(relative)) return [];
    // A bundler may also mark the format in the name, as in `index.esm.js`.
    const within = relative.replace(customaryOutput, '').replace(/\.(esm?|cjs|umd|modern|module)$/, '');
    const stems = customarySources.map((root) => path.resolve(home, root, within));
    return [...stems, ...stems.map((each) => path.join(each, 'index'))];
  }
}
