import { promisified, signalTakers, spellings, type Taker } from '../known-apis/signal-takers.js';
import type { Settings } from '../settings.js';
import { annotationOf } from './annotations.js';
import { apiAt, apiOf } from './imports.js';
import { pathOf, possiblePaths, resolve, rootNode, type Path } from './paths.js';
import type { Source } from './source.js';
import { isCall, isFunction, Kind, nameOf, unwrap, type Call, type Node } from './syntax.js';
import type { Slot } from './types.js';

export type { Slot, Taker };

const indexOf = (takers: Taker[]): Map<string, Taker> =>
  new Map(takers.map((taker) => [`${taker.module} ${taker.name}`, taker]));

const builtIn = indexOf(signalTakers);
const indexes = new WeakMap<Settings, Map<string, Taker>>();

function takersOf(settings: Settings): Map<string, Taker> {
  let index = indexes.get(settings);
  if (!index) {
    const own = settings.knownApis
      .filter((row) => row.kind === 'takes-signal')
      .map((row) => ({ ...row, module: row.module.replace(/^node:/, '') }));
    indexes.set(settings, (index = new Map([...builtIn, ...indexOf(own)])));
  }
  return index;
}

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

function lookUp(takers: Map<string, Taker>, written: string | undefined): Taker | undefined {
  if (written === undefined) return undefined;
  const meant = spellings.reduce((text, [pattern, replacement]) => text.replace(pattern, replacement), written);
  return takers.get(written) ?? takers.get(meant.endsWith(' ') ? `${meant}default` : meant);
}

const mostKeys = 4;

/** The row for a function of this name wherever it comes from: `query`, or `db.query`. */
function lookUpByName(takers: Map<string, Taker>, callee: Node): Taker | undefined {
  let name = '';
  for (let at = unwrap(callee); ; at = unwrap(at.object)) {
    name = `${nameOf(at) ?? ''}${name && '.'}${name}`;
    const taker = takers.get(`* ${name}`);
    if (taker || at.type !== Kind.MemberExpression || name.split('.').length === mostKeys) return taker;
  }
}

/** The row of the known APIs, the user's included, for what a call runs. */
export function takerOf(source: Source, call: Call, settings: Settings): Taker | undefined {
  const takers = takersOf(settings);
  const [first, ...others] = possiblePaths(source, pathOf(source, call.callee)).map((path) =>
    lookUp(takers, spell(source, path)),
  );
  return first && others.every((other) => other === first) ? first : lookUpByName(takers, call.callee);
}

export type Shape = 'list' | 'string' | 'url' | 'object' | 'function';

/** What kind of value an argument is, where the file shows it. */
export function shapeOf(source: Source, argument: Node): Shape | undefined {
  const value = resolve(source, argument);
  if (isFunction(value)) return 'function';
  if (value?.type === Kind.ArrayExpression) return 'list';
  if (value?.type === Kind.ObjectExpression) return 'object';
  if (value?.type === Kind.TemplateLiteral || value?.type === Kind.BinaryExpression) return 'string';
  if (value?.type === Kind.Literal) return typeof value.value === 'string' ? 'string' : undefined;
  if (value?.type === Kind.NewExpression && apiOf(source, value.callee)?.name === 'URL') return 'url';
  const written = annotationOf(source, pathOf(source, argument)) ?? '';
  if (/^(readonly )?\w+\[\]$|^(Readonly)?Array<\w+>$/.test(written)) return 'list';
  if (written === 'string' || written === 'BufferEncoding') return 'string';
  if (/^(string \| )?URL( \| string)?$/.test(written)) return 'url';
  if (value && !isCall(value)) return undefined;
  // Only the name is left to go by.
  const name = nameOf(argument) ?? '';
  if (/(url|uri|href|endpoint)$/i.test(name)) return 'url';
  if (/(args|argv)$/i.test(name)) return 'list';
  if (name === 'encoding') return 'string';
  return /^(cb|callback|done|resolve|listener|handler|(on|handle)[A-Z]\w*)$/.test(name) ? 'function' : undefined;
}

/** Where this call of a known API takes its signal. Nothing where the arguments do not show which form is meant. */
export function slotOf(source: Source, call: Call, { argument, key, optional }: Taker): Slot | undefined {
  const given = call.arguments;
  if (argument === 'last') {
    const last = given.at(-1);
    if (!last || last.type === Kind.SpreadElement) return undefined;
    const isOptions = shapeOf(source, last) === 'object' || /(options|opts)$/i.test(nameOf(last) ?? '');
    return { index: given.length - (isOptions ? 1 : 0), key };
  }
  if (given.slice(0, argument + 1).some(({ type }) => type === Kind.SpreadElement)) return undefined;
  if (!optional) return { index: argument, key };

  const before = given[argument - 1];
  const shape = before && shapeOf(source, before);
  if (!before || shape === 'object' || shape === 'function') return { index: argument - 1, key };
  const follower = given[argument];
  return shape || (follower && shapeOf(source, follower) === 'object') ? { index: argument, key } : undefined;
}
