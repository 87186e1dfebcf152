// What signals do the project's callers really give this function? Only the command line sees them all.
//
//   const shutdown = new AbortController();                 // lasting: made here, once
//   export const handle = () => wait(shutdown.signal);
//   export const once = () => wait(AbortSignal.timeout(5)); // fresh: made for the call

import { levelsAround, roundAround } from '../../flow/operations.js';
import { knownCallersOf } from '../../flow/visibility.js';
import { extend, parameterAt, pathOf, rootNode, type Path } from '../../syntax/paths.js';
import type { Source } from '../../syntax/source.js';
import { callTaking, keyOf, Kind, type Node } from '../../syntax/tree.js';
import { madeOutlives } from './lifetimes.js';
import { originsOf, rootOrigins } from './origins.js';

export type Supply =
  | { kind: 'lasting'; made: { source: Source; node: Node } }
  /** Every caller is known, and passes a signal made for that call, or none. */
  | { kind: 'fresh' }
  | { kind: 'unknown' };

const unknown: Supply = { kind: 'unknown' };

/** How many functions are asked for their callers, for one finding. */
const mostFunctions = 12;

const combined = (supplies: Supply[]): Supply =>
  supplies.find(({ kind }) => kind === 'lasting') ??
  supplies.find(({ kind }) => kind === 'unknown') ?? { kind: 'fresh' };

class CallerSearch {
  /** A caller's tree may be parsed more than once, so a parameter is told by its place. */
  readonly #asked = new Set<string>();

  #ofParameter(source: Source, path: Path): Supply {
    const parameter = parameterAt(source, path);
    const key = parameter && `${source.filename}:${parameter.node.range[0]}:${path.keys.join()}`;
    if (key && this.#asked.has(key)) return { kind: 'fresh' };
    if (!key || this.#asked.size === mostFunctions || parameter.node.type === Kind.RestElement) return unknown;
    this.#asked.add(key);
    const known = knownCallersOf(source, parameter.fn);
    const callers =
      known ?? source.services.abortlint?.callersOf(parameter.fn).calls.filter(({ inTest }) => !inTest) ?? [];
    const supplies = callers.flatMap(({ source: its, call }): Supply[] => {
      const argument = call.arguments[parameter.index];
      if (call.arguments.some(({ type }) => type === Kind.SpreadElement)) return [unknown];
      const given = argument && extend(its, pathOf(its, argument), [...parameter.keys, ...path.keys]);
      return given && !isLeftOut(given) ? [this.of(its, given, call)] : [];
    });
    return combined(known && supplies.length > 0 ? supplies : [...supplies, unknown]);
  }

  of(source: Source, signal: Path, at: Node): Supply {
    return combined(
      rootOrigins(originsOf(source, signal)).map((origin) => {
        if (origin.kind === 'unknown') return unknown;
        if (origin.kind !== 'outside')
          return madeOutlives(source, origin.node, at)
            ? { kind: 'lasting', made: { source, node: origin.node } }
            : { kind: 'fresh' };
        const supply = this.#ofParameter(source, origin.path);
        // A signal that is made for one call of a function still outlives each round of a loop in it.
        const isRepeated =
          roundAround(source, at) ?? parameterAt(source, origin.path)?.fn !== levelsAround(source, at).at(-1)?.fn;
        return supply.kind === 'fresh' && isRepeated ? unknown : supply;
      }),
    );
  }
}

/** Whether a path reads a key that an object literal does not have. */
function isLeftOut(path: Path): boolean {
  const object = rootNode(path);
  return (
    path.root === 'undefined' ||
    (object?.type === Kind.ObjectExpression &&
      callTaking(object) !== undefined &&
      object.properties.every((each) => each.type === Kind.Property && keyOf(each) !== path.keys[0]))
  );
}

/** For signals that are used at `at`. */
export const supplyOf = (source: Source, signals: Path[], at: Node): Supply =>
  source.services.abortlint ? combined(signals.map((signal) => new CallerSearch().of(source, signal, at))) : unknown;
