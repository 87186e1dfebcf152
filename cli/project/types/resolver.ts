// Says which file an import means. TypeScript's resolver does the work, with the options of the importing file's own
// project. Where it fails it gets a second try, on the repository as it would be once installed and built.
import path from 'node:path';
import { ts } from 'ts-morph';
import { isInDependency } from '../../files/paths.js';
import { remembering } from '../../remembering.js';
import type { Disk } from '../disk.js';
import { languageOf } from '../languages.js';
import type { Workspace } from '../workspace.js';
import { asInstalled, inPackage, type FileView } from './as-installed.js';
import { BuildOutput } from './build-output.js';
import type { Tsconfig, Tsconfigs } from './tsconfig.js';

type Attempt = (specifier: string, importer: string, mode: ts.ResolutionMode) => ts.ResolvedModuleFull | undefined;

interface Attempts {
  strict: Attempt;
  lenient: Attempt;
  known: Map<string, ts.ResolvedModuleFull | undefined>;
}

/** For `./Cart.vue` TypeScript tries `./Cart.vue.ts`. That is made to exist, and to stand for the component. */
function componentBehind(file: string): string | undefined {
  const stem = file.slice(0, -'.ts'.length);
  return file.endsWith('.ts') && languageOf(stem) === 'component' ? stem : undefined;
}

/** Those of Vite's templates, Next, Nuxt and SvelteKit, for a project whose own are in a bundler's config or generated. */
function customaryAliases({ folder }: Tsconfig): ts.MapLike<string[]> {
  const within = (...patterns: string[]): string[] => patterns.map((pattern) => path.join(folder, pattern));
  const sources = within('src/*', 'app/*', '*');
  return { '@/*': sources, '~/*': sources, $lib: within('src/lib'), '$lib/*': within('src/lib/*') };
}

function ownModule(file: string): ts.ResolvedModuleFull {
  const extension = languageOf(file) === 'component' ? ts.Extension.Ts : path.extname(file);
  return { resolvedFileName: file.replaceAll(path.sep, '/'), extension };
}

/** All of a project's options that bear on what a relative import of a dependency means. */
const lookUpOf = ({ options }: Tsconfig): string =>
  [options.module, options.moduleResolution, options.moduleSuffixes, options.resolveJsonModule].join();

export class Resolver {
  /** The file system as it is. */
  readonly view: FileView;
  readonly #asBuilt: FileView;
  readonly #workspace: Workspace;
  readonly #output: BuildOutput;
  readonly #attempts = new Map<Tsconfig, Attempts>();
  /** Most of a program's imports are these, and each project would resolve them anew. */
  readonly #withinDependencies = remembering<string, Attempts['known']>(() => new Map());
  readonly #scopes = new Map<string, string>();

  constructor(disk: Disk, workspace: Workspace, tsconfigs: Tsconfigs) {
    this.#workspace = workspace;
    this.#output = new BuildOutput(disk, workspace, tsconfigs);
    this.view = {
      fileExists: disk.isFile,
      directoryExists: disk.isFolder,
      readFile: disk.text,
      realpath: disk.realPath,
    };
    const installed = asInstalled(disk, workspace);
    const located = (target: string): string => this.#located(target, installed);
    this.#asBuilt = {
      ...installed,
      fileExists: (file) =>
        installed.fileExists(componentBehind(file) ?? file) || this.#output.sourceOf(located(file)) !== undefined,
      // Outside node_modules, any folder may be one that a build would make.
      directoryExists: (folder) => installed.directoryExists(folder) || !isInDependency(located(folder)),
      realpath: located,
    };
  }

  resolve(
    specifier: string,
    importer: string,
    config: Tsconfig,
    mode?: ts.ResolutionMode,
  ): ts.ResolvedModuleFull | undefined {
    const folder = path.dirname(importer);
    const isWithinDependency = specifier.startsWith('.') && isInDependency(importer);
    const known = isWithinDependency ? this.#withinDependencies(lookUpOf(config)) : this.#attemptsFor(config).known;
    // A package's name means the same in every folder below the nearest one that may have packages of its own.
    const key = `${specifier}\0${specifier.startsWith('.') ? folder : this.#scopeOf(folder)}\0${mode ?? ''}`;
    if (!known.has(key)) known.set(key, this.#resolve(specifier, importer, config, mode));
    return known.get(key);
  }

  #scopeOf(folder: string): string {
    let scope = this.#scopes.get(folder);
    if (scope !== undefined) return scope;
    const parent = path.dirname(folder);
    const isScope =
      parent === folder ||
      this.view.fileExists(`${folder}/package.json`) ||
      this.view.directoryExists(`${folder}/node_modules`);
    this.#scopes.set(folder, (scope = isScope ? folder : this.#scopeOf(parent)));
    return scope;
  }

  #resolve(
    specifier: string,
    importer: string,
    config: Tsconfig,
    mode?: ts.ResolutionMode,
  ): ts.ResolvedModuleFull | undefined {
    const { strict, lenient } = this.#attemptsFor(config);
    const found = strict(specifier, importer, mode);
    if (isInDependency(importer) && (found || isInDependency(config.folder))) return found;
    const module = found ?? lenient(specifier, importer, undefined);
    if (!module || isInDependency(module.resolvedFileName)) return module;

    const file = path.resolve(module.resolvedFileName);
    // Within a package, a file that exists is meant as it is: its `lib` may be written by hand.
    const homeOf = (each: string): string | undefined => this.#workspace.packageAround(path.dirname(each));
    const exists = this.view.fileExists(file);
    const source = exists && homeOf(file) === homeOf(path.resolve(importer)) ? undefined : this.#output.sourceOf(file);
    const other = source ?? (exists ? undefined : componentBehind(file));
    // TypeScript leaves out the JavaScript of a package, which a linked one is not to us.
    return other === undefined ? { ...module, isExternalLibraryImport: false, packageId: undefined } : ownModule(other);
  }

  /** The source of a file that a package.json names, which as a rule is built. */
  resolveEntry(target: string, manifest: string, config: Tsconfig): string | undefined {
    const found = this.resolve(target, manifest, config)?.resolvedFileName;
    return found === undefined ? undefined : (this.#output.sourceOf(path.resolve(found)) ?? path.resolve(found));
  }

  /** The real path of something that may not exist, in a folder that may be a link. */
  #located(target: string, view: FileView): string {
    const [, folder, name, rest = ''] = inPackage.exec(target) ?? [];
    return name === undefined ? target : view.realpath(`${folder ?? ''}/node_modules/${name}`) + rest;
  }

  #attemptsFor(config: Tsconfig): Attempts {
    const earlier = this.#attempts.get(config);
    if (earlier) return earlier;
    const attempt = (options: ts.CompilerOptions, view: FileView): Attempt => {
      const host = { ...view, getCurrentDirectory: () => config.folder };
      const cache = ts.createModuleResolutionCache(config.folder, (name) => name, options);
      return (specifier, importer, mode) =>
        ts.resolveModuleName(specifier, importer, options, host, cache, undefined, mode).resolvedModule;
    };
    // A bundler's rules accept the most, and a missing base config may have been what chose them.
    const asBundler = { module: ts.ModuleKind.Preserve, moduleResolution: ts.ModuleResolutionKind.Bundler };
    const attempts: Attempts = {
      known: new Map(),
      strict: attempt(withOptions(config, { allowJs: true }), this.view),
      lenient: attempt(
        withOptions(config, { allowJs: true, ...asBundler, paths: config.options.paths ?? customaryAliases(config) }),
        this.#asBuilt,
      ),
    };
    this.#attempts.set(config, attempts);
    return attempts;
  }
}

/** A spread would leave out the hidden property that tells the compiler that there is a tsconfig.json. */
export const withOptions = ({ options }: Tsconfig, changes: ts.CompilerOptions): ts.CompilerOptions =>
  Object.defineProperty({ ...options, ...changes }, 'configFile', { value: options.configFile });
