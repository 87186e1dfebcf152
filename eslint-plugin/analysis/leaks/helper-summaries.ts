// What does a helper leave to its callers?
//
//   const onAbort = (signal, f) => { signal.addEventListener('abort', f); return () => remove(signal, f); };
//   // Each caller must call the result.

import { conventions } from '../../known-apis/conventions.js';
import { dutyGivers, type Giver } from '../../known-apis/duty-givers.js';
import { isOlderThan } from '../../known-apis/installed.js';
import { isNamedIn } from '../../relevance.js';
import type { Settings } from '../../settings.js';
import { disposeKey, usesOf } from '../flow/uses.js';
import { originsOf } from '../model/signals/origins.js';
import { isSignal } from '../model/signals/recognition.js';
import { rowFinder } from '../model/work/api-lookup.js';
import { apiOf } from '../syntax/imports.js';
import { returnedBy } from '../syntax/node-index.js';
import { extend, parameterAt, pathOf, resolve, type Path } from '../syntax/paths.js';
import type { Source } from '../syntax/source.js';
import { isCallTo, Kind, type Call, type FunctionNode, type Node } from '../syntax/tree.js';
import type { Duty } from './duty.js';
import { actedOnBy, callsOfListener } from './listener-actions.js';
import { pileOf } from './piles.js';
import { verdictOn } from './verdicts.js';

/** Where a helper finds a value among its arguments. */
interface ArgumentPlace {
  index: number | 'all';
  keys: string[];
}

/** The duty that a helper leaves to each of its callers. */
export interface Summary {
  /** Nothing where the signal is the helper's own affair, such as a field. */
  signals: ArgumentPlace[] | undefined;
  listener?: number;
  /** The argument that the listener aborts. */
  relaysTo?: number;
  undo: string[][];
  givesSignal?: boolean;
}

function argumentPlaceOf(source: Source, fn: FunctionNode, path: Path): ArgumentPlace | undefined {
  const parameter = parameterAt(source, path);
  if (parameter?.fn !== fn) return undefined;
  const keys = [...parameter.keys, ...path.keys];
  return parameter.node.type === Kind.RestElement
    ? { index: 'all', keys: keys.slice(1) }
    : { index: parameter.index, keys };
}

function argumentOf(source: Source, fn: FunctionNode, path: Path | undefined): number | undefined {
  const place = path && argumentPlaceOf(source, fn, path);
  return place?.keys.length === 0 && place.index !== 'all' ? place.index : undefined;
}

/** What a duty that arises in `fn` leaves to its callers. */
export function summaryOfDuty(source: Source, fn: FunctionNode, duty: Duty): Summary | undefined {
  const verdict = verdictOn(source, duty);
  if (verdict.kind !== 'returned' && verdict.kind !== 'teardown') return undefined;
  const origins = duty.signals.flatMap((signal) => originsOf(source, signal));
  const places = origins.flatMap((origin) =>
    origin.kind === 'outside' ? (argumentPlaceOf(source, fn, origin.path) ?? []) : [],
  );
  if (places.length === 0 && pileOf(source, duty).kind !== 'grows') return undefined;

  const listener = argumentOf(source, fn, duty.listener && pathOf(source, duty.listener));
  const signals = places.length > 0 ? places : undefined;
  if (verdict.kind === 'returned') {
    const givesSignal =
      verdict.undo.every((keys) => keys.length === 1) &&
      returnedBy(source, fn).some((value) => isSignal(source, value));
    return { signals, listener, undo: verdict.undo, givesSignal };
  }
  // A helper that starts work of its own means it to last. One that only wires up its arguments is the caller's affair.
  const [relayed] =
    callsOfListener(source, duty).length === 1 ? actedOnBy(source, duty, (method) => method === 'abort') : [];
  const relaysTo = argumentOf(source, fn, relayed);
  return listener === undefined && relaysTo === undefined ? undefined : { signals, listener, relaysTo, undo: [] };
}

const giversIn = ({ knownApis }: Settings): Giver[] => [
  ...dutyGivers,
  ...knownApis.filter((row) => row.kind === 'returns-duty'),
];
const giverOf = rowFinder(giversIn);

/** The known APIs that return a duty and that a file's text names. */
export const giversNamedIn = ({ text }: Source, settings: Settings): Giver[] =>
  giversIn(settings).filter((row) => isNamedIn(text, row));

/** An imported `addAbortHandler(signal, listener)` whose result is dropped leaves its caller no remover to call. */
function summaryByName(source: Source, call: Call): Summary | undefined {
  const [signal, listener, ...others] = call.arguments;
  if (!isCallTo(call, conventions.addsAbortListener) || !signal || !listener || others.length > 0) return undefined;
  const isUnread = apiOf(source, call.callee) !== undefined && !source.services.abortlint?.definitionOf(call);
  return isUnread && isSignal(source, signal) && usesOf(source, call).length === 0
    ? { signals: [{ index: 0, keys: [] }], listener: 1, undo: [] }
    : undefined;
}

/** `isRead` says that the callee's own code has been read, which then counts for more than a built-in row for its name. */
export function summaryOfKnownApi(
  source: Source,
  call: Call,
  settings: Settings,
  isRead: boolean,
): Summary | undefined {
  const giver = giverOf(source, call, settings);
  if (!giver) return isRead ? undefined : summaryByName(source, call);
  if (isRead && dutyGivers.includes(giver)) return undefined;
  if (giver.since && isOlderThan(giver.module, giver.since, source.filename)) return undefined;
  const { argument, key, undo, listener, givesSignal } = giver;
  return {
    signals: [{ index: argument, keys: key === undefined ? [] : [key] }],
    listener,
    undo: [undo === 'call' ? [] : [undo === 'dispose' ? disposeKey : undo.method]],
    givesSignal,
  };
}

/** Stands for a signal that a helper has from elsewhere. Like any global, it outlives the call. */
const ownSignal: Path = { root: 'signal', keys: [] };

function signalPathsIn(source: Source, argument: Node, keys: string[]): Path[] {
  if (argument.type === Kind.SpreadElement) return [extend(source, pathOf(source, argument.argument), ['*', ...keys])];
  const isList = keys.length === 0 && resolve(source, argument)?.type === Kind.ArrayExpression;
  return [extend(source, pathOf(source, argument), isList ? ['*'] : keys)];
}

/** The duty that one call of a helper gets. */
export function dutyOfCall(source: Source, call: Call, summary: Summary): Duty | undefined {
  if (summary.relaysTo !== undefined) {
    const relayed = call.arguments[summary.relaysTo];
    if (!relayed || resolve(source, relayed)?.type !== Kind.NewExpression) return undefined;
  }
  const given = summary.signals?.flatMap(({ index, keys }) =>
    (index === 'all' ? call.arguments : call.arguments.slice(index, index + 1)).map((argument) => ({ argument, keys })),
  );
  if (given?.length === 0) return undefined;
  return {
    kind: 'helper',
    node: call,
    signal: given?.[0]?.argument ?? call.callee,
    signals: given?.flatMap(({ argument, keys }) => signalPathsIn(source, argument, keys)) ?? [ownSignal],
    listener: summary.listener === undefined ? undefined : call.arguments[summary.listener],
    undo: summary.undo,
    givesSignal: summary.givesSignal,
  };
}
