import type { Settings } from '../../settings.js';
import { variableOf } from '../bindings.js';
import { apiOf, globalOf } from '../imports.js';
import { nodesOf } from '../nodes.js';
import { functionsOf, pathOf, resolve, storedIn } from '../paths.js';
import { isSignal, isSignalName, natureOf } from '../signals.js';
import type { Source } from '../source.js';
import { isFunction, keyOf, Kind, nameOf, propertyOf, unwrap, type Call, type Node, type NodeOf } from '../syntax.js';
import { slotOf, takerOf, type Slot, type Taker } from '../takers.js';
import { isProvenSignal } from './certainty.js';

type Property = NodeOf<Kind.Property>;

/** A call that is given a signal, or its controller, in such a way that an abort does not reach it. */
export type Misplacement = { call: Call } & (
  | { kind: 'controller'; controller: Node }
  | { kind: 'wrongKey'; property: Property; key: string; isController: boolean }
  /** `argument` is the signal, or options that hold it. */
  | { kind: 'wrongPlace'; argument: Node; signal: Node; slot: Slot }
  | { kind: 'timer' }
);

const isController = (source: Source, node: Node): boolean => natureOf(source, node) === 'controller';

/** What people write for `signal`. `killSignal` and the like are options in their own right. */
const mistakenKey = /^((abort|cancel(l?ation)?)_?(signal|controller|token)?|signals?|controller)$/i;

/** The literal that an argument is, unless other code uses it too and may have a use for any of its keys. */
function literalOf(source: Source, argument: Node | undefined): NodeOf<Kind.ObjectExpression> | undefined {
  const node = argument && unwrap(argument);
  const variable = node?.type === Kind.Identifier ? variableOf(source, node) : undefined;
  const value = node && variable && variable.references.length <= 2 ? resolve(source, node) : node;
  return value?.type === Kind.ObjectExpression ? value : undefined;
}

const propertiesOf = (source: Source, argument: Node | undefined): Property[] =>
  literalOf(source, argument)?.properties.filter((each) => each.type === Kind.Property) ?? [];

/** The values that a call puts where only a signal will do. */
function signalPlaces(source: Source, call: Call, slot: Slot | undefined): Node[] {
  const [first] = call.arguments;
  const api = apiOf(source, call.callee);
  const list =
    first && api?.module === 'globalThis' && api.name === 'AbortSignal.any' ? resolve(source, first) : undefined;
  if (list?.type === Kind.ArrayExpression) return list.elements.flatMap((each) => each ?? []);
  if (first && api?.module === 'events' && /^(addAbortListener|once|on)$/.test(api.name) && isController(source, first))
    return [first];

  const functions = functionsOf(source, call.callee);
  const isSignalParameter = (parameter: Node | undefined): boolean =>
    parameter?.type === Kind.Identifier && isProvenSignal(source, parameter);
  // A list or a map may hold a record whose `signal` is a controller by intent.
  const stores = /^(push|unshift|set|add|assign|freeze|resolve|log|debug)$/.test(nameOf(call.callee) ?? '');
  return call.arguments.flatMap((argument, index): Node[] => {
    const isItself =
      slot?.index === index
        ? slot.key === undefined
        : functions.length > 0 && functions.every(({ params }) => isSignalParameter(params[index]));
    if (isItself) return [argument];
    const keys = slot ? [slot.key] : stores || functions.length > 0 ? [] : ['signal', 'abortSignal'];
    const isRead = (key: string): boolean =>
      functions.some(({ params }) => {
        const pattern = params[index]?.type === Kind.AssignmentPattern ? params[index].left : params[index];
        return (
          pattern?.type === Kind.ObjectPattern &&
          pattern.properties.some(
            (each) => each.type === Kind.Property && keyOf(each) === key && isSignalParameter(each.value),
          )
        );
      });
    return propertiesOf(source, argument)
      .filter((property) => keys.includes(keyOf(property) ?? '') || isRead(keyOf(property) ?? ''))
      .map(({ value }) => value);
  });
}

/** Whether the argument in the slot may bring a signal, in which case one elsewhere is there for another purpose. */
function isFilled(source: Source, call: Call, { index, key }: Slot, formerKey: string | undefined): boolean {
  const argument = call.arguments[index];
  if (!argument || isFunction(argument)) return false;
  const options = resolve(source, argument);
  if (options?.type !== Kind.ObjectExpression) return key === undefined || !isSignal(source, argument);
  const holds = (name: string | undefined): boolean =>
    name !== undefined &&
    (propertyOf(options, name) !== undefined || storedIn(source, pathOf(source, argument), name).length > 0);
  return holds(key) || holds(formerKey);
}

function wrongKey(source: Source, call: Call, { index, key }: Slot): Misplacement | undefined {
  const property = propertiesOf(source, call.arguments[index]).find(
    (each) => mistakenKey.test(keyOf(each) ?? '') && (isSignal(source, each.value) || isController(source, each.value)),
  );
  if (!property || key === undefined) return undefined;
  return { kind: 'wrongKey', call, property, key, isController: isController(source, property.value) };
}

function wrongPlace(source: Source, call: Call, slot: Slot, taker: Taker): Misplacement | undefined {
  const takesAnything = taker.work === 'write' || taker.work === 'watch' || taker.sendsData;
  for (const [index, argument] of call.arguments.entries()) {
    const signal = propertiesOf(source, argument).find((each) => isSignalName(keyOf(each)))?.value ?? argument;
    const isWatched = index === 0 && taker.work === 'watch' && signal === argument;
    if (
      isWatched ||
      !isSignal(source, signal) ||
      (index === slot.index && slot.key !== undefined && signal !== argument)
    )
      continue;
    if (index === slot.index || (index > 0 && !takesAnything) || isProvenSignal(source, signal))
      return { kind: 'wrongPlace', call, argument, signal, slot };
  }
  return undefined;
}

/** The global timers pass what follows the delay to their callback, so one with no parameters cannot see it. */
function givesTimerSignal(source: Source, call: Call): boolean {
  const [callback, , extra] = call.arguments;
  if (!callback || !extra || !/^set(Timeout|Interval)$/.test(globalOf(source, call.callee) ?? '')) return false;
  const signal = propertiesOf(source, extra).find((each) => keyOf(each) === 'signal')?.value;
  if (!signal || !isSignal(source, signal)) return false;
  const functions = functionsOf(source, callback);
  return functions.length > 0 ? functions.every(({ params }) => params.length === 0) : nameOf(callback) === 'resolve';
}

/** Not among the known APIs, since a listener needs no signal; but one that is given must be in its place. */
const addEventListener: Taker = { module: '*', name: 'addEventListener', argument: 2, key: 'signal', work: 'watch' };

function misplacementIn(source: Source, call: Call, settings: Settings): Misplacement | undefined {
  if (givesTimerSignal(source, call)) return { kind: 'timer', call };
  const taker =
    takerOf(source, call, settings) ?? (nameOf(call.callee) === 'addEventListener' ? addEventListener : undefined);
  const slot = taker && slotOf(source, call, taker);
  const controller = signalPlaces(source, call, slot).find((each) => isController(source, each));
  if (controller) return { kind: 'controller', call, controller };
  if (!slot || isFilled(source, call, slot, taker.formerKey)) return undefined;
  return wrongKey(source, call, slot) ?? wrongPlace(source, call, slot, taker);
}

/** A quick look at an argument's own text, which spares most calls the look-up of their callee. */
function mayMatter(source: Source, argument: Node): boolean {
  const node = unwrap(argument);
  const value = node.type === Kind.Identifier ? (resolve(source, node) ?? node) : node;
  if (value.type === Kind.ArrayExpression)
    return value.elements.some((each) => each && /^(Identifier|MemberExpression)$/.test(each.type));
  if (value.type === Kind.ObjectExpression)
    return value.properties.some(
      (each) => each.type === Kind.Property && /signal|abort|cancel|controller/i.test(keyOf(each) ?? ''),
    );
  return !isFunction(value) && value.type !== Kind.Literal;
}

/** The calls of the file that misplace a signal. */
export const misplacementsIn = (source: Source, settings: Settings): Misplacement[] =>
  [...nodesOf(source, Kind.CallExpression), ...nodesOf(source, Kind.NewExpression)]
    .filter((call) => call.arguments.some((each) => mayMatter(source, each)))
    .flatMap((call) => misplacementIn(source, call, settings) ?? []);
