import { promisified, spellings } from '../known-apis/signal-takers.js';
import type { Settings } from '../settings.js';
import { apiAt, type Api } from './imports.js';
import { pathOf, possiblePaths, rootNode, type Path } from './paths.js';
import type { Source } from './source.js';
import { isCall, Kind, nameOf, unwrap, type Call, type Node } from './syntax.js';

/** Keeps `client = client.extend()` and long chains of calls from being followed for ever. */
const mostCalls = 4;

/** A path as `module name`, with `()` for each call on the way from the import. */
function spell(source: Source, path: Path, calls = 0): string | undefined {
  const api = apiAt(path);
  if (api) return `${api.module} ${api.name}`;
  const root = rootNode(path);
  const made = root?.type === Kind.AwaitExpression ? unwrap(root.argument) : root;
  if (!isCall(made) || calls === mostCalls) return undefined;
  const maker = spell(source, pathOf(source, made.callee), calls + 1);
  if (maker !== 'util promisify') return maker && [`${maker}()`, ...path.keys].join('.');
  const original = made.arguments[0] && spell(source, pathOf(source, made.arguments[0]), calls + 1);
  return original && path.keys.length === 0 ? (promisified[original] ?? original) : undefined;
}

function lookUp<Row>(rows: Map<string, Row>, written: string | undefined): Row | undefined {
  if (written === undefined) return undefined;
  const meant = spellings.reduce((text, [pattern, replacement]) => text.replace(pattern, replacement), written);
  return rows.get(written) ?? rows.get(meant.endsWith(' ') ? `${meant}default` : meant);
}

const mostKeys = 4;

/** The row for a function of this name wherever it comes from: `query`, or `db.query`. */
function lookUpByName<Row>(rows: Map<string, Row>, callee: Node): Row | undefined {
  let name = '';
  for (let at = unwrap(callee); ; at = unwrap(at.object)) {
    name = `${nameOf(at) ?? ''}${name && '.'}${name}`;
    const row = rows.get(`* ${name}`);
    if (row || at.type !== Kind.MemberExpression || name.split('.').length === mostKeys) return row;
  }
}

/** Makes the look-up of the row for what a call runs, among the rows that `rowsOf` gives. A later row wins. */
export function rowFinder<Row extends Api>(
  rowsOf: (settings: Settings) => Row[],
): (source: Source, call: Call, settings: Settings) => Row | undefined {
  const indexes = new WeakMap<Settings, Map<string, Row>>();
  return (source, call, settings) => {
    const rows =
      indexes.get(settings) ??
      new Map(rowsOf(settings).map((row) => [`${row.module.replace(/^node:/, '')} ${row.name}`, row]));
    indexes.set(settings, rows);
    const [first, ...others] = possiblePaths(source, pathOf(source, call.callee)).map((path) =>
      lookUp(rows, spell(source, path)),
    );
    return first && others.every((other) => other === first) ? first : lookUpByName(rows, call.callee);
  };
}
