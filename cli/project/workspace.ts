// The packages of a repository as its manifests declare them, whether or not an install has linked them.
import { createRequire } from 'node:module';
import path from 'node:path';
import picomatch from 'picomatch';
import type * as Yaml from 'yaml';
import { foldersUpFrom, leadsOutside, relativePath, repositoryOf } from '../files/paths.js';
import type { Disk } from './disk.js';

export type Manifest = Record<string, unknown>;

const isRecord = (value: unknown): value is Record<string, unknown> => typeof value === 'object' && value !== null;

/** Nothing for text that is missing or broken. The package manager will say what is wrong with it. */
function recordIn(text: string | undefined, parse: (text: string) => unknown): Manifest | undefined {
  try {
    const content = text === undefined ? undefined : parse(text);
    return isRecord(content) ? content : undefined;
  } catch {
    return undefined;
  }
}

/** Loaded on demand: only pnpm needs it. */
const parseYaml = (text: string): unknown =>
  (createRequire(import.meta.url)('yaml') as typeof Yaml).parse(text.replace(/\r\n?/g, '\n'), { logLevel: 'error' });

/** JSON with comments and trailing commas, as Rush writes it. Strings are matched first, so that they stay whole. */
const parseLooseJson = (text: string): unknown =>
  JSON.parse(
    text.replace(/("(?:[^"\\]|\\.)*")|\/\/.*|\/\*[^]*?\*\//g, '$1').replace(/("(?:[^"\\]|\\.)*")|,(?=\s*[}\]])/g, '$1'),
  );

const dependencyLists = ['peerDependencies', 'optionalDependencies', 'devDependencies', 'dependencies'];

/** The version or the path that a manifest gives for each of its dependencies, of any kind. */
export function dependenciesOf(manifest: Manifest = {}): Record<string, unknown> {
  return Object.fromEntries(
    dependencyLists.flatMap((key) => (isRecord(manifest[key]) ? Object.entries(manifest[key]) : [])),
  );
}

export class Workspace {
  readonly #disk: Disk;
  readonly #manifests = new Map<string, Manifest | undefined>();
  readonly #homes = new Map<string, string | undefined>();
  readonly #members = new Map<string, Map<string, string>>();

  constructor(disk: Disk) {
    this.#disk = disk;
  }

  manifestIn(folder: string): Manifest | undefined {
    if (!this.#manifests.has(folder))
      this.#manifests.set(folder, recordIn(this.#disk.text(path.join(folder, 'package.json')), JSON.parse));
    return this.#manifests.get(folder);
  }

  /** The folder of the package that `folder` is in. A package.json that only sets `type` makes no package. */
  packageAround(folder: string): string | undefined {
    if (!this.#homes.has(folder)) {
      const isPackage = Object.keys(this.manifestIn(folder) ?? {}).some((key) => key !== 'type');
      const parent = path.dirname(folder);
      this.#homes.set(folder, isPackage ? folder : parent === folder ? undefined : this.packageAround(parent));
    }
    return this.#homes.get(folder);
  }

  /** The folder of each package, by its name, of the workspace whose root is `root`. Empty for any other folder. */
  membersOf(root: string): Map<string, string> {
    let members = this.#members.get(root);
    if (members) return members;
    this.#members.set(root, (members = new Map<string, string>()));
    const patterns = this.#patternsIn(root).map((pattern) => pattern.replace(/^(!?)\.\//, '$1').replace(/\/$/, ''));
    const ignore = patterns.filter((pattern) => pattern.startsWith('!')).map((pattern) => pattern.slice(1));
    for (const pattern of patterns.filter((each) => each !== '' && !each.startsWith('!'))) {
      const { base, glob } = picomatch.scan(pattern);
      const matches = picomatch(pattern, { ignore });
      const depth = glob.includes('**') ? 8 : glob.split('/').filter(Boolean).length;
      for (const folder of this.#foldersBelow(path.resolve(root, base), depth)) {
        const name = matches(relativePath(root, folder) || '.') ? this.manifestIn(folder)?.name : undefined;
        if (typeof name === 'string' && !members.has(name)) members.set(name, folder);
      }
    }
    return members;
  }

  /** The folder that an install would link to from `folder`/node_modules/`name`. */
  linkIn(folder: string, name: string): string | undefined {
    const manifest = this.manifestIn(folder);
    const wanted = dependencyLists.map((key) => manifest?.[key]).findLast((list) => isRecord(list) && name in list);
    const local = /^(?:file:|link:|portal:|workspace:(?=\.))(.+)/.exec(
      isRecord(wanted) ? String(wanted[name]) : '',
    )?.[1];
    return local === undefined ? this.membersOf(folder).get(name) : path.resolve(folder, local);
  }

  /** The folder that holds all the code that may use what is in `folder`. */
  rootAround(folder: string, cwd: string): string {
    const known = foldersUpFrom(folder).find((each) => this.membersOf(each).size > 0) ?? repositoryOf(folder);
    const nearest = this.packageAround(folder) ?? folder;
    return known ?? (leadsOutside(relativePath(cwd, nearest)) ? nearest : cwd);
  }

  #patternsIn(root: string): string[] {
    const { workspaces } = this.manifestIn(root) ?? {};
    const ofPnpm = recordIn(this.#disk.text(path.join(root, 'pnpm-workspace.yaml')), parseYaml)?.packages;
    // Yarn also takes `{ "packages": [] }`.
    const ofManifest = isRecord(workspaces) && 'packages' in workspaces ? workspaces.packages : workspaces;
    const list = this.#foldersOfRush(root) ?? ofPnpm ?? ofManifest;
    return Array.isArray(list) ? list.filter((each) => typeof each === 'string') : [];
  }

  #foldersOfRush(root: string): unknown[] | undefined {
    const projects = recordIn(this.#disk.text(path.join(root, 'rush.json')), parseLooseJson)?.projects;
    return Array.isArray(projects) ? projects.filter(isRecord).map(({ projectFolder }) => projectFolder) : undefined;
  }

  #foldersBelow(folder: string, depth: number): string[] {
    const names = depth > 0 ? this.#disk.entries(folder).directories : [];
    const children = names.filter((name) => name !== 'node_modules' && !name.startsWith('.'));
    return [folder, ...children.flatMap((name) => this.#foldersBelow(path.join(folder, name), depth - 1))];
  }
}
