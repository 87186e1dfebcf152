// Whether the users of a published package can reach one of its functions, and so call it unseen.
import path from 'node:path';
import { ts } from 'ts-morph';
import type { Compilation } from './compilation.js';
import type { Repository } from './repository.js';

const leavesOf = (value: unknown): string[] =>
  typeof value === 'string'
    ? [value]
    : typeof value === 'object' && value
      ? Object.values(value).flatMap(leavesOf)
      : [];

/**
 * The source files that the package of `file` offers to others: none if it is private or an application. `unknown`
 * where an entry point is a pattern, or its source cannot be found.
 */
export function entryPointsAround(file: string, { workspace, resolver, tsconfigs }: Repository): string[] | 'unknown' {
  const home = workspace.packageAround(path.dirname(file));
  const manifest = home === undefined ? undefined : workspace.manifestIn(home);
  if (home === undefined || !manifest?.name || manifest.private) return [];
  const targets = leavesOf(manifest.exports ?? [manifest.main, manifest.module, manifest.types]);
  const importer = path.join(home, 'package.json');
  const sources = targets
    .filter((target) => !/\.(json|css)$/.test(target))
    .map((target) => resolver.resolveEntry(`./${path.posix.normalize(target)}`, importer, tsconfigs.ownerOf(file)));
  return sources.every((source) => source !== undefined) ? [...new Set(sources)] : 'unknown';
}

/** Whether one of `entries` exports `declaration`, by itself or within a namespace. */
export function isExportedBy(entries: string[], declaration: ts.Node, { treeOf, checker }: Compilation): boolean {
  const modules = new Set(
    entries.map((entry) => {
      const file = treeOf(entry);
      return file && checker.getSymbolAtLocation(file);
    }),
  );
  for (const module of modules) {
    // The checker gives no symbol for CommonJS, where anything may be exported.
    if (!module) return true;
    for (const each of checker.getExportsOfModule(module)) {
      const symbol = each.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(each) : each;
      if (symbol.declarations?.some((own) => own === declaration)) return true;
      if (symbol.flags & ts.SymbolFlags.Module) modules.add(symbol);
    }
  }
  return false;
}
