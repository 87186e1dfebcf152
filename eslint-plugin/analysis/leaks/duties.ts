import { dutyGivers, type Giver } from '../../known-apis/duty-givers.js';
import type { Settings } from '../../settings.js';
import { parameterOf, variableOf, writesOf } from '../bindings.js';
import { conditionsAround } from '../guards.js';
import { apiOf } from '../imports.js';
import { nodesOf, returnedBy } from '../nodes.js';
import { originsOf } from '../origins.js';
import { extend, functionsOf, pathOf, resolve, rootVariable, type Path } from '../paths.js';
import { listenersOf, registrationsIn, type Registration } from '../registrations.js';
import { isSignal, isSignalName, natureOfPath } from '../signals.js';
import { perFile, textOf, type Source } from '../source.js';
import { contains, keyOf, Kind, methodOf, nameOf, unwrap, type Call, type FunctionNode, type Node } from '../syntax.js';
import { disposeKey } from '../uses.js';
import type { Duty } from './duty.js';
import { fateOf } from './fate.js';
import { outlives } from './lifetime.js';
import { levelsAround } from './operation.js';
import { isEarlierHandler } from './removals.js';

/** Where a helper finds a value among its arguments. */
interface Slot {
  index: number | 'all';
  keys: string[];
}

/** The duty that a helper leaves to each of its callers. */
interface Summary {
  /** Nothing where the signal is the helper's own affair, such as a field. */
  signals: Slot[] | undefined;
  listener?: number;
  /** The argument that the listener aborts. */
  relaysTo?: number;
  undo: string[][];
  givesSignal?: boolean;
}

/** How many helpers deep a duty is followed. */
const deepest = 8;

/** What a statement that surely ran before has put in place of a parameter, as in `signal = own.signal`. */
function lastAssigned(source: Source, expression: Node): Node | undefined {
  const variable = expression.type === Kind.Identifier ? variableOf(source, expression) : undefined;
  const last = (variable && parameterOf(source, variable) ? writesOf(source, variable) : []).findLast(
    (write) => write.kind === 'value' && write.value.range[1] < expression.range[0],
  );
  const value = last?.kind === 'value' && last.keys.length === 0 ? last.value : undefined;
  const statement =
    value?.parent?.type === Kind.AssignmentExpression && value.parent.operator === '='
      ? value.parent.parent
      : undefined;
  return statement?.parent?.type === Kind.BlockStatement && contains(statement.parent, expression) ? value : undefined;
}

function dutyOfRegistration(source: Source, registration: Registration): Duty {
  const undo =
    registration.kind === 'addAbortListener' ? [[disposeKey]] : registration.kind === 'on' ? [['return']] : [];
  return {
    ...registration,
    signals: [pathOf(source, lastAssigned(source, registration.signal) ?? registration.signal)],
    undo,
  };
}

const registeredDuties = perFile(
  (source) => new Map(registrationsIn(source).map((each) => [each.node, dutyOfRegistration(source, each)])),
);

function slotOf(source: Source, fn: FunctionNode, path: Path): Slot | undefined {
  const variable = rootVariable(path);
  const parameter = variable && parameterOf(source, variable);
  if (parameter?.fn !== fn) return undefined;
  const keys = [...parameter.keys, ...path.keys];
  return fn.params[parameter.index]?.type === Kind.RestElement
    ? { index: 'all', keys: keys.slice(1) }
    : { index: parameter.index, keys };
}

function argumentOf(source: Source, fn: FunctionNode, expression: Node | undefined): number | undefined {
  const slot = expression && slotOf(source, fn, pathOf(source, expression));
  return slot?.keys.length === 0 && slot.index !== 'all' ? slot.index : undefined;
}

function summaryOfDuty(source: Source, fn: FunctionNode, duty: Duty): Summary | undefined {
  const fate = fateOf(source, duty);
  if (fate.kind !== 'returned' && fate.kind !== 'teardown') return undefined;
  const origins = duty.signals.flatMap((signal) => originsOf(source, signal));
  const slots = origins.flatMap((origin) => (origin.kind === 'outside' ? (slotOf(source, fn, origin.path) ?? []) : []));
  if (slots.length === 0 && !duty.signals.some((signal) => outlives(source, signal, duty.node))) return undefined;

  const listener = argumentOf(source, fn, duty.listener);
  const signals = slots.length > 0 ? slots : undefined;
  if (fate.kind === 'returned') {
    const givesSignal =
      fate.undo.every((keys) => keys.length === 1) && returnedBy(source, fn).some((value) => isSignal(source, value));
    return { signals, listener, undo: fate.undo, givesSignal };
  }
  // A helper that starts work of its own means it to last. One that only wires up its arguments is the caller's affair.
  const calls = listenersOf(source, duty).flatMap((each) => nodesOf(source, Kind.CallExpression, each));
  const relaysTo =
    calls.length === 1 && calls[0] && methodOf(calls[0])?.name === 'abort'
      ? argumentOf(source, fn, methodOf(calls[0])?.object)
      : undefined;
  return listener === undefined && relaysTo === undefined ? undefined : { signals, listener, relaysTo, undo: [] };
}

const summaries = new WeakMap<FunctionNode, Summary | undefined>();

function summaryOf(source: Source, fn: FunctionNode, settings: Settings, depth: number): Summary | undefined {
  if (!summaries.has(fn) && depth < deepest) {
    summaries.set(fn, undefined);
    const own = dutiesWithin(source, fn, settings, depth + 1).filter(
      ({ node }) => levelsAround(source, node).at(-1)?.fn === fn,
    );
    summaries.set(fn, own.map((duty) => summaryOfDuty(source, fn, duty)).find(Boolean));
  }
  return summaries.get(fn);
}

function summaryOfKnownApi(source: Source, call: Call, settings: Settings): Summary | undefined {
  const api = apiOf(source, call.callee);
  const givers: Giver[] = [...settings.knownApis.filter((row) => row.kind === 'returns-duty'), ...dutyGivers];
  const giver = givers.find(({ module, name }) =>
    module === '*' ? name === nameOf(call.callee) : module === api?.module && name === (api.name || 'default'),
  );
  if (!giver) return undefined;
  const { argument, key, undo, givesSignal } = giver;
  return {
    signals: [{ index: argument, keys: key === undefined ? [] : [key] }],
    listener: giver.name === 'addAbortListener' ? 1 : undefined,
    undo: [undo === 'call' ? [] : [undo === 'dispose' ? disposeKey : undo.method]],
    givesSignal,
  };
}

/** Whether an argument is a signal or holds one, by its looks alone: this is asked of every call. */
function carriesSignal(source: Source, argument: Node): boolean {
  const node = unwrap(argument.type === Kind.SpreadElement ? argument.argument : argument);
  if (node.type === Kind.ArrayExpression) return node.elements.some((each) => each && carriesSignal(source, each));
  if (node.type === Kind.ObjectExpression)
    return node.properties.some((each) => each.type === Kind.Property && isSignalName(keyOf(each)));
  const name = nameOf(node);
  return name !== undefined && (isSignalName(name) || natureOfPath(source, pathOf(source, node)) === 'signal');
}

function summaryOfCallee(source: Source, call: Call, settings: Settings, depth: number): Summary | undefined {
  const [local, ...others] = functionsOf(source, call.callee);
  const given = (): boolean => call.arguments.some((each) => carriesSignal(source, each));
  if (local) {
    const known = settings.knownApis.length > 0 ? summaryOfKnownApi(source, call, settings) : undefined;
    const matters =
      others.length === 0 && local !== unwrap(call.callee) && (registeringFunctions(source).has(local) || given());
    return (
      (matters ? summaryOf(source, local, settings, depth) : undefined) ??
      (nameOf(call.callee) === 'addAbortListener' ? undefined : known)
    );
  }
  const definition = source.services.abortlint && given() ? source.services.abortlint.definitionOf(call) : undefined;
  return (
    (definition && summaryOf(definition.source, definition.fn, settings, depth)) ??
    (definition && nameOf(call.callee) === 'addAbortListener' ? undefined : summaryOfKnownApi(source, call, settings))
  );
}

const registeringFunctions = perFile(
  (source) => new Set(registrationsIn(source).map(({ node }) => levelsAround(source, node).at(-1)?.fn)),
);

function signalsIn(source: Source, argument: Node, keys: string[]): Path[] {
  if (argument.type === Kind.SpreadElement) return [extend(source, pathOf(source, argument.argument), ['*', ...keys])];
  const isList = keys.length === 0 && resolve(source, argument)?.type === Kind.ArrayExpression;
  return [extend(source, pathOf(source, argument), isList ? ['*'] : keys)];
}

function dutyOfCall(source: Source, call: Call, settings: Settings, depth: number): Duty | undefined {
  const summary = summaryOfCallee(source, call, settings, depth);
  if (!summary) return undefined;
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
    signals: given?.flatMap(({ argument, keys }) => signalsIn(source, argument, keys)) ?? [
      { root: 'signal', keys: [] },
    ],
    listener: summary.listener === undefined ? undefined : call.arguments[summary.listener],
    undo: summary.undo,
    givesSignal: summary.givesSignal,
  };
}

/** An `onabort` set where the signal has no `addEventListener`, or put back as it was, adds nothing to a real signal. */
const isFallback = (source: Source, { node, listener }: Duty): boolean =>
  conditionsAround(node).some(({ test }) => textOf(source, test).includes('addEventListener')) ||
  (listener !== undefined && isEarlierHandler(source, listener));

/** The duties that arise within `outer`: from registrations, and from calls to helpers that hand one on. */
export function dutiesWithin(source: Source, outer: Node, settings: Settings, depth = 0): Duty[] {
  const registered = registeredDuties(source);
  const handlers = nodesOf(source, Kind.AssignmentExpression, outer)
    .flatMap((node) => registered.get(node) ?? [])
    .filter((duty) => !isFallback(source, duty));
  const calls = nodesOf(source, Kind.CallExpression, outer).flatMap(
    (call) => registered.get(call) ?? dutyOfCall(source, call, settings, depth) ?? [],
  );
  return [...calls, ...handlers];
}
