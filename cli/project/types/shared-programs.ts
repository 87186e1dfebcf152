// Lets projects share a program where that changes no type. In a workspace most packages import the same others, and
// a checker for each would work out the same types again and again.
//
// Two projects can share if they agree on the options that bear on types, and on the files that declare globals.
import path from 'node:path';
import { ts } from 'ts-morph';
import { groupBy } from '../../../eslint-plugin/engine.js';
import { compilationOf, filesOf, type Compilation } from './compilation.js';
import { isInstalled, load, optionsOf, withSignals, type Build, type Part, type Plan } from './program.js';
import type { Repository } from './repository.js';
import type { Tsconfig } from './tsconfig.js';

/** `paths` is not among them: each file's imports are resolved with the options of its own project. */
const bearsOnTypes = new RegExp(
  [
    '^(strict|lib|jsx|module|target)',
    '^no(ImplicitAny|ImplicitThis|UncheckedIndexedAccess|Lib|Resolve)$',
    '^(exactOptionalPropertyTypes|useUnknownInCatchVariables|useDefineForClassFields|experimentalDecorators|checkJs)$',
    '^(resolve|customConditions|preserveSymlinks|esModuleInterop|allow(Synthetic|Umd|Arbitrary))',
  ].join('|'),
);

/** Characters of the projects' own text in one program. Its trees and types take about thirty times their room. */
const mostTextToShare = 30_000_000;

/** The files behind the option `types`, which depend on where the project is. */
function typePackagesOf(config: Tsconfig, { resolver, disk }: Repository): (string | undefined)[] {
  const options = optionsOf(config);
  const host = { ...resolver.view, getCurrentDirectory: () => config.folder };
  const importer = path.join(config.folder, 'index.ts');
  return ts
    .getAutomaticTypeDirectiveNames(options, { ...host, getDirectories: (folder) => disk.entries(folder).directories })
    .flatMap(
      (name) => ts.resolveTypeReferenceDirective(name, importer, options, host).resolvedTypeReferenceDirective ?? [],
    )
    .map(({ resolvedFileName }) => resolvedFileName);
}

function settingOf(config: Tsconfig, repository: Repository): string {
  const options = Object.entries(config.options).filter(([name]) => bearsOnTypes.test(name));
  return JSON.stringify([options.sort(), typePackagesOf(config, repository).sort(), isInstalled(config, repository)]);
}

const augments = (statement: ts.Statement): boolean =>
  ts.isNamespaceExportDeclaration(statement) ||
  (ts.isModuleDeclaration(statement) &&
    (ts.isStringLiteral(statement.name) || (statement.flags & ts.NodeFlags.GlobalAugmentation) !== 0));

/** Whether a file can change the types of one that does not import it, by itself or through a `/// <reference>`. */
const isGlobal = (file: ts.SourceFile): boolean =>
  (!ts.isExternalModule(file) && !file.fileName.endsWith('.json')) ||
  file.statements.some(augments) ||
  [file.referencedFiles, file.typeReferenceDirectives, file.libReferenceDirectives].some(({ length }) => length > 0);

function inBatches(parts: Part[], { disk }: Repository): Part[][] {
  let text = 0;
  const batchOf = ({ roots }: Part): number => {
    for (const root of roots) text += disk.text(root)?.length ?? 0;
    return Math.floor(text / mostTextToShare);
  };
  return [...groupBy(parts, batchOf).values()];
}

function byGlobals(parts: Part[], build: Build): Part[][] {
  const globals = build.program.getSourceFiles().filter(isGlobal);
  const globalsOf = (part: Part): string => {
    const files = filesOf(part, build);
    return globals.map((file) => Number(files.has(file))).join('');
  };
  return [...groupBy(parts, globalsOf).values()];
}

function* viewsOf(plan: Plan, loaded: Build): Generator<[Part, Compilation]> {
  const build = withSignals(plan, loaded);
  const files = new Map(plan.parts.map((part) => [part, filesOf(part, build)]));
  // The rest, such as libraries, have come with the options, and so belong to all.
  const brought = new Set([...files.values()].flatMap((own) => [...own]));
  for (const [part, own] of files) yield [part, compilationOf(build, (file) => brought.has(file) && !own.has(file))];
}

/** Each program is built when the first of its projects is reached, and can be collected after the last. */
export function* compileAll(repository: Repository, all: Part[]): Generator<[Part, Compilation]> {
  const alike = groupBy(all, ({ config }) => settingOf(config, repository));
  for (const parts of [...alike.values()].flatMap((each) => inBatches(each, repository))) {
    // Which globals a project has is known only once its imports have been followed.
    const whole = load({ repository, parts });
    const groups = byGlobals(parts, whole);
    for (const group of groups) {
      const plan = { repository, parts: group };
      yield* viewsOf(plan, groups.length === 1 ? whole : load(plan, whole));
    }
  }
}
