// Does a function hand its caller's options on to a known API? Then a signal may be among them, though no type and no
// read shows one.
//
//   function get(url, options) { return fetch(url, { ...options, method: 'GET' }); }   // `options.signal`

import type { Settings } from '../../../settings.js';
import { knownCallersOf } from '../../flow/visibility.js';
import { typeWrittenOn } from '../../syntax/annotations.js';
import { parameterOf, type Variable } from '../../syntax/bindings.js';
import { nodesOf } from '../../syntax/node-index.js';
import { pathOf, resolve, rootVariable } from '../../syntax/paths.js';
import type { Caller, Source } from '../../syntax/source.js';
import { textOf } from '../../syntax/text.js';
import { contains, isNullish, Kind, type Call, type Node } from '../../syntax/tree.js';
import { holdsSignal } from '../signals/carriers.js';
import type { Given } from '../signals/parameters.js';
import { isVagueText } from '../signals/written-types.js';
import { injectedFetchOf } from './callees.js';
import { slotOf, takerOf } from './signal-takers.js';

/** The parameter that a value is, or copies with a spread. */
function parameterCopiedBy(source: Source, options: Node): Variable | undefined {
  const literal = resolve(source, options);
  const spreads =
    literal?.type === Kind.ObjectExpression
      ? literal.properties.flatMap((each) => (each.type === Kind.SpreadElement ? each.argument : []))
      : [options];
  return spreads
    .map((each) => pathOf(source, each))
    .flatMap((path) => (path.keys.length === 0 ? (rootVariable(path) ?? []) : []))
    .find((variable) => parameterOf(source, variable)?.keys.length === 0);
}

/** The signal that may be among the options which a call of a known API takes from a parameter with no type. */
export function signalHandedOn(source: Source, call: Call, settings: Settings): Given | undefined {
  const taker = takerOf(source, call, settings) ?? injectedFetchOf(source, call);
  const slot = taker && !taker.shorthand ? slotOf(source, call, taker) : undefined;
  const options = slot && call.arguments[slot.index];
  const holder = options && parameterCopiedBy(source, options);
  const parameter = holder && parameterOf(source, holder);
  if (slot?.key === undefined || !parameter || parameter.node.type === Kind.RestElement) return undefined;
  const written = typeWrittenOn(parameter.node);
  if (written && !isVagueText(textOf(source, written))) return undefined;
  return {
    kind: 'options',
    fn: parameter.fn,
    holder,
    keys: [slot.key],
    missing: 'undefined',
    slot: { index: parameter.index, key: slot.key },
  };
}

/** Whether a function names its signal, and so is meant to be given one. */
function isNamedBy(source: Source, { fn, keys, kind }: Given): boolean {
  const key = keys.at(-1);
  return (
    kind !== 'options' &&
    (key === undefined ||
      nodesOf(source, Kind.Identifier, fn.body).some(
        (name) => name.name === key && !isKeyOfLiteral(name) && !isSignalOfOwnController(source, name),
      ))
  );
}

const isKeyOfLiteral = (name: Node): boolean =>
  name.parent?.type === Kind.Property && name.parent.parent.type === Kind.ObjectExpression;

const isSignalOfOwnController = (source: Source, { parent }: Node): boolean =>
  parent?.type === Kind.MemberExpression && resolve(source, parent.object)?.type === Kind.NewExpression;

/**
 * Whether options only could hold a signal: the function never looks for one in them, all its callers are known, and
 * none of them passes one.
 */
export function isNeverPassed(source: Source, signal: Given): boolean {
  const { fn, slot } = signal;
  if (!slot || isNamedBy(source, signal)) return false;
  const lacksSignal = ({ source: its, call }: Caller): boolean => {
    const argument = call.arguments[slot.index];
    if (!argument) return call.arguments.every(({ type }) => type !== Kind.SpreadElement);
    const literal = resolve(its, argument);
    if (isNullish(argument)) return true;
    return literal?.type === Kind.ObjectExpression && !holdsSignal(its, argument) && !parameterCopiedBy(its, argument);
  };
  return (
    knownCallersOf(source, fn)
      ?.filter((caller) => caller.source.ast !== source.ast || !contains(fn, caller.call))
      .every(lacksSignal) ?? false
  );
}
