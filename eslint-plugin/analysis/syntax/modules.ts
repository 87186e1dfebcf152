// What does an import mean in the file that exports it, and which files use an export? Only the command line has other files.
//
//   import { shutdown } from './life.js';   // `shutdown.signal` is a path of life.ts

import nodePath from 'node:path';
import { readsOf, writesOf, type Variable } from './bindings.js';
import { perFile, perKey } from './cache.js';
import { apiAt } from './imports.js';
import { membersNamed, nodesOf } from './node-index.js';
import { extend, isOnThis, pathOf, rootNode, samePath, type Path } from './paths.js';
import type { Located, Project, Source } from './source.js';
import { keyOf, Kind, nameOf, stringOf, unwrap, type Node } from './tree.js';

/** A path of any file. */
export interface Held {
  source: Source;
  path: Path;
}

/** A value of the file, or what `keys` lead to from another module. */
type Export = { node: Node } | { from: string; keys: string[] };

const projectOf = (source: Source): Project | undefined => source.services.abortlint?.project;

const nameOfBinding = (node: Node): string => nameOf(node) ?? stringOf(node) ?? '';

/** The name under which CommonJS exports what is assigned to `target`. */
function commonJsName(target: Node): string | undefined {
  if (target.type !== Kind.MemberExpression) return undefined;
  if (nameOf(target.object) === 'exports') return keyOf(target);
  return nameOf(target.object) === 'module' && keyOf(target) === 'exports' ? 'default' : undefined;
}

const exportsOf = perFile((source) => {
  const named = new Map<string, Export>();
  const wholeModules: string[] = [];
  for (const statement of source.ast.body) {
    if (statement.type === Kind.ExportAllDeclaration) {
      if (statement.exported) named.set(nameOfBinding(statement.exported), { from: statement.source.value, keys: [] });
      else wholeModules.push(statement.source.value);
    } else if (statement.type === Kind.ExportDefaultDeclaration) {
      named.set('default', { node: statement.declaration });
    } else if (statement.type === Kind.ExportNamedDeclaration) {
      const from = statement.source?.value;
      for (const { local, exported } of statement.specifiers)
        named.set(
          nameOfBinding(exported),
          from === undefined ? { node: local } : { from, keys: [nameOfBinding(local)] },
        );
      const declared = statement.declaration ? source.scopeManager.getDeclaredVariables(statement.declaration) : [];
      // An overloaded function, or a class with an interface of its name, is declared more than once.
      for (const { name, identifiers, scope, defs } of declared) {
        const node = (defs.find((each) => each.node === statement.declaration)?.name ?? identifiers[0]) as
          Node | undefined;
        const isCode = statement.declaration?.type !== Kind.TSDeclareFunction && statement.exportKind !== 'type';
        if (node && isCode && scope.block === source.ast) named.set(name, { node });
      }
    } else if (statement.type === Kind.ExpressionStatement && statement.expression.type === Kind.AssignmentExpression) {
      const name = commonJsName(unwrap(statement.expression.left));
      if (name !== undefined) named.set(name, { node: statement.expression.right });
    }
  }
  return { named, wholeModules };
});

const fileBehind = perKey(undefined, (importer, specifier: string) =>
  projectOf(importer)?.resolve(specifier, importer.filename),
);

function moduleOf(importer: Source, specifier: string): Source | undefined {
  const file = fileBehind(importer, specifier);
  return file === undefined ? undefined : projectOf(importer)?.sourceOf(file);
}

/** Whether a module may export a name, by its text. One that cannot is not even parsed. */
function mayExport(importer: Source, specifier: string, name: string): boolean {
  const file = fileBehind(importer, specifier);
  const text = (file && projectOf(importer)?.textOf(file)) ?? '';
  return text.includes(name) || text.includes('export *');
}

/** Re-exports are not nested deeper than this, unless they form a circle. */
const mostModules = 12;

/** The modules behind a file's `export *` that may have a name. An index can have hundreds, and each import asks. */
const wholeModulesNaming = perKey([], (source, name: string): string[] =>
  exportsOf(source).wholeModules.filter((specifier) => mayExport(source, specifier, name)),
);

function exportedBy(source: Source, keys: string[], depth: number, mayBeDefault = true): Held | undefined {
  if (depth > mostModules) return undefined;
  const { named } = exportsOf(source);
  const at = (found: Export, rest: string[]): Held | undefined => {
    if ('node' in found) {
      const path = extend(source, pathOf(source, found.node), rest);
      return importedAt(source, path, depth + 1) ?? { source, path };
    }
    const other = moduleOf(source, found.from);
    return other && exportedBy(other, [...found.keys, ...rest], depth + 1);
  };
  const [name = 'default', ...rest] = keys;
  const own = named.get(name);
  if (own) return at(own, rest);
  for (const specifier of name === 'default' ? [] : wholeModulesNaming(source, name)) {
    const other = moduleOf(source, specifier);
    const found = other && exportedBy(other, keys, depth + 1, false);
    if (found) return found;
  }
  const fallback = mayBeDefault ? named.get('default') : undefined;
  return fallback && at(fallback, keys);
}

/** What a path that starts from an import is in the project's file that makes the value. */
export function importedAt(source: Source, path: Path, depth = 0): Held | undefined {
  const api = projectOf(source) && typeof path.root !== 'string' ? apiAt(path) : undefined;
  const module = api && moduleOf(source, api.module);
  return module && exportedBy(module, api.name === '' ? [] : api.name.split('.'), depth);
}

/** The expression or declaration that made a value, in whichever file. */
export function valueOf(source: Source, expression: Node): Located | undefined {
  const own = pathOf(source, expression);
  const { source: its, path } = importedAt(source, own) ?? { source, path: own };
  const node = path.keys.length === 0 && !isOnThis(path) ? rootNode(path) : undefined;
  return node && { source: its, node };
}

/** The names under which a file exports what a declaration, a specifier or an assignment at `node` holds. */
export function exportNamesAt(source: Source, node: Node): string[] {
  const holder = node.parent?.type === Kind.VariableDeclarator ? node.parent.id : node;
  const name =
    'id' in holder && holder.id && !('params' in holder && holder.type !== Kind.FunctionDeclaration)
      ? holder.id
      : holder;
  return [...exportsOf(source).named].flatMap(([key, found]) =>
    'node' in found && (found.node === name || unwrap(found.node) === unwrap(node)) ? key : [],
  );
}

/** To read more files than this for one name would cost as much as the check itself. */
const mostFiles = 100;

/**
 * This file, and the others but for tests whose text has `word` and passes `accepts`. Nothing where they are too many,
 * or one does not parse.
 */
function sourcesNaming(source: Source, word: string, accepts: (text: string) => boolean): Source[] | undefined {
  const project = projectOf(source);
  if (!project) return [source];
  const files = project
    .filesNaming(word)
    .filter((file) => file !== source.filename && accepts(project.textOf(file) ?? ''));
  const others = files.length > mostFiles ? [undefined] : files.map((file) => project.sourceOf(file));
  return others.every((other) => other !== undefined) ? [source, ...others] : undefined;
}

/** Matches a text that may take `word` from an object or a module: with a dot, or in a pattern or an import's braces. */
function takingOf(word: string): RegExp {
  const name = word.replaceAll('$', '\\$');
  return new RegExp(`\\.${name}\\b|[{,]\\s*(?:type )?${name}\\b[^{}()]{0,2000}\\}\\s*(?:from\\b|[=:),])`);
}

/** The files that may read `key` from an object. */
export function sourcesReading(source: Source, key: string): Source[] | undefined {
  const taking = takingOf(key);
  return sourcesNaming(source, key, (text) => taking.test(text));
}

/** The word that an import of a file ends with. */
function stemOf({ filename }: Source): string {
  const { name, dir } = nodePath.parse(filename);
  return name === 'index' ? nodePath.basename(dir) : name;
}

/** The variables that an import or a `require` may give the export `name`. */
function bindingsOf(source: Source, name: string): Variable[] {
  const declarations = [...nodesOf(source, Kind.ImportDeclaration), ...nodesOf(source, Kind.VariableDeclarator)];
  return declarations
    .filter((each) => each.type === Kind.ImportDeclaration || name === 'default' || each.id.type === Kind.ObjectPattern)
    .flatMap((each) => source.scopeManager.getDeclaredVariables(each))
    .filter((variable) => {
      const node = variable.defs[0]?.node;
      if (node?.type === Kind.ImportSpecifier) return nameOfBinding(node.imported) === name;
      const [write] = writesOf(source, variable);
      return (write?.kind === 'value' ? (write.keys[0] ?? 'default') : 'default') === name;
    });
}

const isSame = (a: Held | undefined, b: Held): boolean => a?.source.ast === b.source.ast && samePath(a.path, b.path);

/** Whether a module offers a value under one of `names`: itself, or within a namespace. */
function offers(module: Source, names: string[], target: Held, depth = 0): boolean {
  if (names.some((name) => isSame(exportedBy(module, [name], 0), target))) return true;
  const { named, wholeModules } = exportsOf(module);
  const namespaces = [...named.values()].flatMap((found) => {
    if ('from' in found) return found.keys.length === 0 ? found.from : [];
    const api = apiAt(pathOf(module, found.node));
    return api?.name === '' ? api.module : [];
  });
  return [...namespaces, ...wholeModules].some((specifier) => {
    const inner =
      depth < 3 && mayExport(module, specifier, names.at(-1) ?? '') ? moduleOf(module, specifier) : undefined;
    return inner !== undefined && offers(inner, names, target, depth + 1);
  });
}

export interface Importers {
  /** The expressions of other files that stand for the export. */
  reads: Located[];
  /** Whether its package offers it to others. */
  isPublished: boolean;
  /** Whether there may be more reads: too many files name it, or there is only this file to go by. */
  isOpen: boolean;
}

export function importersOf(source: Source, exported: string): Importers {
  const project = projectOf(source);
  const target = project && exportedBy(source, [exported], 0);
  if (!target) return { reads: [], isPublished: false, isOpen: true };
  const reads: Located[] = [];
  const names = [{ name: exported, source }];
  for (const { name, source: exporter } of names) {
    const importsFile = new RegExp(`/${stemOf(exporter).replace(/\W/g, '\\$&')}(?:/index)?(?:\\.\\w+)?['"]`);
    const sources =
      name === 'default'
        ? sourcesNaming(source, stemOf(exporter), (text) => importsFile.test(text))
        : sourcesReading(source, name);
    if (!sources) return { reads, isPublished: false, isOpen: true };
    for (const other of sources.slice(1)) {
      const mentions = [...bindingsOf(other, name).flatMap(readsOf), ...membersNamed(other, name)];
      for (const node of mentions)
        if (node.parent?.type !== Kind.ExportSpecifier && isSame(importedAt(other, pathOf(other, node)), target))
          reads.push({ source: other, node });
      for (const [alias, found] of exportsOf(other).named) {
        const isRenamed = 'from' in found ? found.keys[0] === name : mentions.includes(found.node);
        const isNew = !names.some((each) => each.name === alias && (alias !== 'default' || each.source === other));
        if (isRenamed && isNew && isSame(exportedBy(other, [alias], 0), target))
          names.push({ name: alias, source: other });
      }
    }
  }
  const entries = project.entryPointsAround(source.filename);
  const isOffered = (entry: string): boolean => {
    const module = project.sourceOf(entry);
    return (
      !module ||
      offers(
        module,
        names.map(({ name }) => name),
        target,
      )
    );
  };
  return { reads, isPublished: entries === 'unknown' || entries.some(isOffered), isOpen: false };
}

/** Whether the package of a file offers anything to code that cannot be seen. */
export function isInLibrary(source: Source): boolean {
  const entries = projectOf(source)?.entryPointsAround(source.filename) ?? 'unknown';
  return entries === 'unknown' || entries.length > 0;
}

/** The module that a name is imported from, be it that of a value or of a type. */
export function importedFrom({ ast }: Source, name: Node): string | undefined {
  const isIt = ({ local }: { local: Node }): boolean => nameOf(local) === nameOf(name);
  const found = ast.body.find((each) => each.type === Kind.ImportDeclaration && each.specifiers.some(isIt));
  return found?.type === Kind.ImportDeclaration ? found.source.value : undefined;
}
