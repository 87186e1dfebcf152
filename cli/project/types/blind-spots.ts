// What a project's types could not see: imports that lead nowhere, and imported files that do not parse.
import { isBuiltin } from 'node:module';
import path from 'node:path';
import { ts } from 'ts-morph';
import { typesOfNode, type BlindSpot } from '../../findings/blind-spot.js';
import { isDeclarationFile } from '../languages.js';
import { reachedFrom, type Compilation } from './compilation.js';
import type { Import } from './program.js';
import { hasSyntaxError } from './source-files.js';

/** A style, an image or data holds no code, and neither does what a bundler makes of `?raw` or `?url`. */
const asset =
  /\?|\.(s?css|sass|less|styl|svg|png|jpe?g|gif|webp|avif|ico|json5?|ya?ml|toml|mdx?|txt|html|wasm|node|woff2?|ttf|mp[34]|graphql|gql)$/i;

/** `@acme/client` for `@acme/client/errors`. */
const packageNameOf = (specifier: string): string => /^(@[^/]+\/)?[^/]+/.exec(specifier)?.[0] ?? specifier;

function nameOfUnresolved(
  { literal, target }: Import,
  file: ts.SourceFile,
  checker: ts.TypeChecker,
): string | undefined {
  const { text, parent, pos } = literal;
  // The compiler adds an import of its own for JSX, which has no place in the text.
  if (target !== undefined || pos < 0 || asset.test(text)) return undefined;
  if (ts.isImportDeclaration(parent) && !parent.importClause) return undefined;
  // A `declare module` serves as well as a file.
  if (checker.getSymbolAtLocation(literal)) return undefined;
  if (isBuiltin(text) || text.startsWith('node:')) return typesOfNode;
  if (text.startsWith('.')) return path.resolve(path.dirname(file.fileName), text);
  // All that goes through one alias fails for one reason.
  return /^(@|[~#$][^/]*)\//.exec(text)?.[0].concat('*') ?? packageNameOf(text);
}

/** The blind spots in `files` and in all that they import. The weight of each is how many of `files` import it. */
export function blindSpotsOf(files: ReadonlySet<ts.SourceFile>, { build, checker, own }: Compilation): BlindSpot[] {
  const unresolved = new Map<string, number>();
  const unparsed: BlindSpot[] = [];
  for (const file of reachedFrom(files, build)) {
    const imports = own.get(file);
    if (!imports) continue;
    const isBroken = hasSyntaxError(file) && !isDeclarationFile(file.fileName);
    if (isBroken) unparsed.push({ kind: 'syntax', name: path.resolve(file.fileName) });
    for (const name of new Set(imports.flatMap((each) => nameOfUnresolved(each, file, checker) ?? [])))
      unresolved.set(name, (unresolved.get(name) ?? 0) + Number(files.has(file)));
  }
  return [...unparsed, ...[...unresolved].map(([name, weight]): BlindSpot => ({ kind: 'import', name, weight }))];
}
