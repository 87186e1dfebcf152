// Which calls get options that a function has built from its caller's, and left the signal out of?
//
//   const toQuery = (turn) => ({ text: turn.prompt });
//   await complete(toQuery(turn));   // `turn.http.signal` is lost

import type { Settings } from '../../settings.js';
import { definitionOf } from '../flow/callers.js';
import { usesOf } from '../flow/uses.js';
import { operationsIn } from '../model/signals/at-hand.js';
import { ignores, isGivenSignal } from '../model/signals/carriers.js';
import { typesOf } from '../model/signals/checked-types.js';
import { givenTo, type Given } from '../model/signals/parameters.js';
import { isSignalName } from '../model/signals/recognition.js';
import { calleeOf } from '../model/work/callees.js';
import { parameterOf, variableOf } from '../syntax/bindings.js';
import { nodesOf } from '../syntax/node-index.js';
import type { Definition, Source } from '../syntax/source.js';
import { keyOf, Kind, unwrap, wrapped, type Call, type Node } from '../syntax/tree.js';
import { shouldStop } from './dropped-signals.js';

export interface MappedDrop {
  call: Call;
  /** The call that builds the options. */
  mapping: Call;
  mapper: Definition;
  signal: Given;
  /** The keys under which the callee takes a signal. */
  place: string[];
}

function placeIn(source: Source, call: Call, index: number, settings: Settings): string[] | undefined {
  const callee = calleeOf(source, call, settings);
  const key = callee?.slots.find((slot) => slot.index === index)?.key;
  if (key === undefined) return typesOf(source)?.deepKeysTakenBy(call, index)[0];
  return callee?.taker?.under === undefined ? [key] : [callee.taker.under, key];
}

/** The signals in an argument that is a parameter of a function around it. */
function signalsIn(source: Source, argument: Node): Given[] {
  const name = unwrap(argument);
  const holder = name.type === Kind.Identifier ? variableOf(source, name) : undefined;
  const fn = holder && parameterOf(source, holder)?.fn;
  if (!fn) return [];
  const given = givenTo(source, fn).filter((each) => each.holder === holder && !each.ambient);
  return given.length > 0 ? given : (typesOf(source)?.deepKeysOf(name) ?? []).map((keys) => ({ fn, holder, keys }));
}

/** Whether a function puts any signal in what it builds. */
const setsSignal = ({ source, fn }: Definition): boolean =>
  [Kind.Property, Kind.MemberExpression].some((kind) =>
    nodesOf(source, kind as Kind.Property | Kind.MemberExpression, fn).some((each) => isSignalName(keyOf(each))),
  );

const isParameter = (source: Source, argument: Node): boolean => {
  const variable = argument.type === Kind.Identifier ? variableOf(source, argument) : undefined;
  return variable !== undefined && parameterOf(source, variable) !== undefined;
};

function dropThrough(source: Source, mapping: Call, settings: Settings): MappedDrop | undefined {
  if (!mapping.arguments.some((each) => isParameter(source, each))) return undefined;
  // Options that are added to, or go anywhere else, may get a signal there.
  const [use, ...others] = usesOf(source, mapping);
  if (use?.kind !== 'passed' || use.keys.length > 0 || others.length > 0) return undefined;
  const { call, index } = use;
  const after = wrapped(call).parent?.type;
  if (after !== Kind.AwaitExpression && after !== Kind.ReturnStatement && after !== Kind.ForOfStatement)
    return undefined;
  const place = placeIn(source, call, index, settings);
  const mapper = place && definitionOf(source, mapping);
  if (!mapper || setsSignal(mapper)) return undefined;
  const held = mapping.arguments.flatMap((each, at) => signalsIn(source, each).map((signal) => ({ signal, at })));
  const signal = held[0]?.signal;
  if (!signal || !held.every((each) => ignores(source, mapping, each.at, each.signal.keys))) return undefined;
  return !isGivenSignal(source, call) && shouldStop(source, call, signal.fn, 'pending')
    ? { call, mapping, mapper, signal, place }
    : undefined;
}

/** With no types, only a function that is seen to have a signal is looked at. */
export const mappedDropsIn = (source: Source, settings: Settings): MappedDrop[] =>
  (typesOf(source) ? [source.ast] : operationsIn(source))
    .flatMap((outer) => nodesOf(source, Kind.CallExpression, outer))
    .flatMap((mapping) => dropThrough(source, mapping, settings) ?? []);
