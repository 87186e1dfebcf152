// Which row of the known APIs is a call of?
//
//   const client = axios.create();
//   client.get(url);   // the row for `get` of axios

import { filesGivenFetch } from '../../../known-apis/frameworks.js';
import { otherLastNames, packagesWithAnyName, promisified, spellings } from '../../../known-apis/signal-takers.js';
import type { Settings } from '../../../settings.js';
import { isForeignMember, possibleValues } from '../../flow/values.js';
import { annotationOf } from '../../syntax/annotations.js';
import { lookUp, variableOf } from '../../syntax/bindings.js';
import { perFile } from '../../syntax/cache.js';
import { apiAt, type Api } from '../../syntax/imports.js';
import { importedAt, valueOf } from '../../syntax/modules.js';
import { returnedBy } from '../../syntax/node-index.js';
import { extend, isOnThis, parameterAt, pathOf, rootNode, type Path } from '../../syntax/paths.js';
import type { Source } from '../../syntax/source.js';
import { isCall, isFunction, Kind, nameOf, unwrap, withoutAwait, type Call, type Node } from '../../syntax/tree.js';

/** Keeps `client = client.extend()` and long chains of calls from being followed for ever. */
const mostCalls = 6;

const mostKeys = 4;

/**
 * A method of an object whose written type is an imported class, as with `client: OpenAI` or `private s3: S3Client`.
 */
function spellByType(source: Source, { root, keys }: Path): string | undefined {
  for (let own = 0; own < Math.min(keys.length, 2); own++) {
    const written = annotationOf(source, { root, keys: keys.slice(0, own) });
    const imported = written === undefined ? undefined : lookUp(source, written, source.ast);
    const api = imported && apiAt({ root: imported, keys: [] });
    if (api) return [`${api.module} ${api.name}()`, ...keys.slice(own)].join('.');
  }
  return undefined;
}

/** A method of a client that the project makes elsewhere: in another file, or in a function that only returns it. */
function spellByMaker(source: Source, path: Path, calls: number): string | undefined {
  if (path.keys.length === 0 || calls === mostCalls) return undefined;
  const home = importedAt(source, path);
  if (home) return spell(home.source, home.path, calls + 1, true);
  const made = withoutAwait(rootNode(path));
  const maker = isCall(made) ? valueOf(source, made.callee) : undefined;
  const [result, ...others] = maker && isFunction(maker.node) ? returnedBy(maker.source, maker.node) : [];
  if (!maker || !result || others.length > 0) return undefined;
  return spell(maker.source, extend(maker.source, pathOf(maker.source, result), path.keys), calls + 1, true);
}

/** A path as `module name`, with `()` for each call on the way from the import. With `inProject`, that of a package. */
function spell(source: Source, path: Path, calls = 0, inProject = false): string | undefined {
  const own = inProject ? spellByMaker(source, path, calls) : undefined;
  if (own) return own;
  const api = apiAt(path);
  if (api) return `${api.module} ${api.name}`;
  const parameter = filesGivenFetch.test(source.filename) ? parameterAt(source, path) : undefined;
  if (parameter && [...parameter.keys, ...path.keys].join() === 'fetch') return 'globalThis fetch';
  const made = withoutAwait(rootNode(path));
  if (!isCall(made)) return spellByType(source, path);
  if (calls === mostCalls) return undefined;
  const maker = spell(source, pathOf(source, made.callee), calls + 1, inProject);
  if (maker !== 'util promisify') return maker && [`${maker}()`, ...path.keys].join('.');
  const original = made.arguments[0] && spell(source, pathOf(source, made.arguments[0]), calls + 1);
  return original && path.keys.length === 0 ? (promisified[original] ?? original) : undefined;
}

const allowsAnyName = perFile(({ text }) => packagesWithAnyName.test(text));

/** The rows of one set of settings, by `module name`. A later row wins. */
class Table<Row extends Api> {
  readonly #rows: Map<string, Row>;
  /** The spellings that have been found to have no row. Most come up again and again, as `Object.keys` does. */
  readonly #unknown = new Set<string>();
  /** The last names of all rows. */
  readonly #methods: Set<string | undefined>;
  /** The last names of the rows for `*`. */
  readonly #anywhere: Set<string | undefined>;

  constructor(rows: Row[]) {
    this.#rows = new Map(rows.map((row) => [`${row.module.replace('node:', '')} ${row.name}`, row]));
    this.#methods = new Set(rows.map(({ name }) => name.split('.').at(-1)));
    this.#anywhere = new Set(rows.filter(({ module }) => module === '*').map(({ name }) => name.split('.').at(-1)));
  }

  /** Whether a row can be spelled with this last name. */
  hasName(source: Source, name: string | undefined): boolean {
    return this.#methods.has(name) || otherLastNames.has(name) || allowsAnyName(source);
  }

  /** Whether a path can be that of a row. A method cannot, unless some row has its name. */
  mayHave(source: Source, path: Path): boolean {
    const key = path.keys.at(-1);
    return key === undefined || this.hasName(source, key);
  }

  spelled(written: string | undefined): Row | undefined {
    if (written === undefined || this.#unknown.has(written)) return undefined;
    // No other spelling leads from a module of the project to a row.
    if (written.startsWith('.')) return this.#rows.get(written) ?? this.#rows.get(`${written}default`);
    let meant = written;
    for (const { pattern, replacement } of spellings) meant = meant.replace(pattern, replacement);
    const row = this.#rows.get(written) ?? this.#rows.get(meant.endsWith(' ') ? `${meant}default` : meant);
    if (!row) this.#unknown.add(written);
    return row;
  }

  /** The row for a function of this name wherever it comes from: `query`, or `db.query`. */
  named(callee: Node): Row | undefined {
    if (!this.#anywhere.has(nameOf(callee))) return undefined;
    let name = '';
    for (let at = unwrap(callee); ; at = unwrap(at.object)) {
      name = `${nameOf(at) ?? ''}${name && '.'}${name}`;
      const row = this.#rows.get(`* ${name}`);
      if (row || at.type !== Kind.MemberExpression || name.split('.').length === mostKeys) return row;
    }
  }
}

/** What a call may run, the default of a parameter or a pattern included: `{ run = execFile } = options`. */
function valuesOfCallee(source: Source, { callee }: Call): Path[] {
  const declared = callee.type === Kind.Identifier ? variableOf(source, callee)?.identifiers[0]?.parent : undefined;
  const values = possibleValues(source, callee);
  return declared?.type === Kind.AssignmentPattern ? [...values, pathOf(source, declared.right)] : values;
}

/** Makes the look-up of the row for what a call runs, among the rows that `rowsOf` gives. */
export function rowFinder<Row extends Api>(
  rowsOf: (settings: Settings) => Row[],
): (source: Source, call: Call, settings: Settings) => Row | undefined {
  const tables = new WeakMap<Settings, Table<Row>>();
  return (source, call, settings) => {
    let table = tables.get(settings);
    if (!table) tables.set(settings, (table = new Table(rowsOf(settings))));
    if (!table.hasName(source, nameOf(call.callee)) && isForeignMember(source, call.callee)) return undefined;
    let found: Row | undefined;
    for (const path of valuesOfCallee(source, call)) {
      const row = table.mayHave(source, path)
        ? (table.spelled(spell(source, path)) ?? table.spelled(spell(source, path, 0, true)))
        : undefined;
      // What is handed in to stand in for a known API, as in `options.fetch ?? fetch`, is called just as that is.
      if (!row && (isOnThis(path) || parameterAt(source, path))) continue;
      if (!row || row !== (found ?? row)) return table.named(call.callee);
      found = row;
    }
    return found ?? table.named(call.callee);
  };
}
