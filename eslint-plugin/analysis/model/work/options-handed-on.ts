// Does a function hand its caller's options on to a known API? Then a signal may be among them, though no type and no
// read shows one.
//
//   function get(url, options) { return fetch(url, { ...options, method: 'GET' }); }   // `options.signal`

import type { Settings } from '../../../settings.js';
import { typeWrittenOn } from '../../syntax/annotations.js';
import { parameterOf, variableOf, type Variable } from '../../syntax/bindings.js';
import { nodesOf } from '../../syntax/node-index.js';
import { pathOf, resolve, rootVariable } from '../../syntax/paths.js';
import type { Source } from '../../syntax/source.js';
import { textOf } from '../../syntax/text.js';
import { isKey, Kind, type Call, type FunctionNode, type Node, type NodeOf } from '../../syntax/tree.js';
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
export function isNamedBy(source: Source, { fn, keys, kind }: Given): boolean {
  const key = keys.at(-1);
  return (
    kind !== 'options' &&
    (key === undefined ||
      nodesOf(source, Kind.Identifier, fn.body).some(
        (name) =>
          name.name === key &&
          !isKeyOfLiteral(name) &&
          !isSignalOfOwnController(source, name) &&
          !isInnerParameter(source, name, fn),
      ))
  );
}

const isKeyOfLiteral = (name: Node): boolean =>
  name.parent?.type === Kind.Property && name.parent.parent.type === Kind.ObjectExpression;

/** As in `kill(signal) { … }`, where the name means something else. */
function isInnerParameter(source: Source, name: NodeOf<Kind.Identifier>, fn: FunctionNode): boolean {
  const variable = isKey(name) ? undefined : variableOf(source, name);
  const owner = variable && parameterOf(source, variable)?.fn;
  return owner !== undefined && owner !== fn;
}

const isSignalOfOwnController = (source: Source, { parent }: Node): boolean =>
  parent?.type === Kind.MemberExpression && resolve(source, parent.object)?.type === Kind.NewExpression;
