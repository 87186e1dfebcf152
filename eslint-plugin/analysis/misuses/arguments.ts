// Which calls are given a signal, or its controller, in such a way that an abort does not reach them?
//
//   fetch(url, { abortSignal: signal });   // `fetch` reads `signal`

import { conventions } from '../../known-apis/conventions.js';
import { platform } from '../../known-apis/platform.js';
import type { Settings } from '../../settings.js';
import { definitionOf } from '../flow/callers.js';
import { functionsOf, storedIn } from '../flow/values.js';
import { callsHintingAtSignal } from '../model/signals/argument-cues.js';
import { isProvenSignal } from '../model/signals/certainty.js';
import type { Slot } from '../model/signals/checked-types.js';
import { isSignal, isSignalName, natureOf } from '../model/signals/recognition.js';
import { calleeOf, type Callee } from '../model/work/callees.js';
import { variableOf } from '../syntax/bindings.js';
import { apiOf, globalOf } from '../syntax/imports.js';
import { pathOf, resolve } from '../syntax/paths.js';
import type { Source } from '../syntax/source.js';
import {
  isCallTo,
  isFunction,
  keyOf,
  Kind,
  nameOf,
  parametersOf,
  propertyOf,
  stringOf,
  unwrap,
  type Call,
  type Node,
  type NodeOf,
} from '../syntax/tree.js';
import { expectedPlaceOf, type ExpectedPlace } from './expected-places.js';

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
function signalsExpected(source: Source, call: Call, callee: Callee | undefined): (Node | null | undefined)[] {
  const [first] = call.arguments;
  const api = apiOf(source, call.callee);
  const list = first && api?.module === 'globalThis' && api.name === 'AbortSignal.any' && resolve(source, first);
  if (list && list.type === Kind.ArrayExpression) return list.elements;

  const isUnknown =
    !callee &&
    functionsOf(source, call.callee).length === 0 &&
    !definitionOf(source, call) &&
    !isCallTo(call, conventions.keepsAnything);
  const guessed = call.arguments.flatMap((_, index) => ['signal', 'abortSignal'].map((key) => ({ index, key })));
  const values = (isUnknown ? guessed : (callee?.slots ?? [])).map(({ index, key }) => {
    const argument = call.arguments[index];
    return key === undefined ? argument : propertiesOf(source, argument).find((each) => keyOf(each) === key)?.value;
  });
  // Code that calls its controller `signal` has callees that expect one under that name.
  const sure = isUnknown ? values.filter((value) => value && !isSignalName(nameOf(value))) : values;
  return api?.module === 'events' && platform.listensOnFirstArgument.test(api.name) ? [first, ...sure] : sure;
}

/** Whether the argument in the place may bring a signal, in which case one elsewhere is there for another purpose. */
function isFilled(source: Source, call: Call, { index, key, formerKey }: ExpectedPlace): boolean {
  const argument = call.arguments[index];
  if (!argument || isFunction(argument) || stringOf(argument) !== undefined) return false;
  const options = resolve(source, argument);
  if (options?.type !== Kind.ObjectExpression) return key === undefined || !isSignal(source, argument);
  const holds = (name: string | undefined): boolean =>
    name !== undefined &&
    (propertyOf(options, name) !== undefined || storedIn(source, pathOf(source, argument), name).length > 0);
  return holds(key) || holds(formerKey);
}

function wrongKey(source: Source, call: Call, { index, key, isKnown }: ExpectedPlace): Misplacement | undefined {
  const property = propertiesOf(source, call.arguments[index]).find((each) =>
    conventions.mistakenSignalKey.test(keyOf(each) ?? '')
      ? isSignal(source, each.value) || isController(source, each.value)
      : isKnown && isProvenSignal(source, each.value),
  );
  if (!property || key === undefined) return undefined;
  return { kind: 'wrongKey', call, property, key, isController: isController(source, property.value) };
}

const signalAmong = (source: Source, options: Node): Node | undefined =>
  propertiesOf(source, options).find((each) => isSignalName(keyOf(each)))?.value;

function wrongPlace(source: Source, call: Call, place: ExpectedPlace): Misplacement | undefined {
  for (const [index, argument] of call.arguments.entries()) {
    const isPlace = index === place.index;
    const isOptions = isPlace && place.key !== undefined;
    const signal = isOptions
      ? (propertiesOf(source, argument).flatMap(({ value }) => signalAmong(source, value) ?? [])[0] ?? argument)
      : (signalAmong(source, argument) ?? argument);
    const isBare = signal === argument;
    if ((place.watches && index === 0 && isBare) || !(place.isKnown || (isPlace && isBare))) continue;
    const isEvident = isPlace ? isBare || !isOptions : index > 0 && !place.takesAnything;
    if ((isEvident ? isSignal : isProvenSignal)(source, signal))
      return { kind: 'wrongPlace', call, argument, signal, slot: place };
  }
  return undefined;
}

/** The global timers pass what follows the delay to their callback, so one with no parameters cannot see it. */
function givesTimerSignal(source: Source, call: Call): boolean {
  const [callback, , extra] = call.arguments;
  if (!callback || !extra || !platform.timerWithDelay.test(globalOf(source, call.callee) ?? '')) return false;
  const signal = propertiesOf(source, extra).find((each) => keyOf(each) === 'signal')?.value;
  if (!signal || !isSignal(source, signal)) return false;
  const functions = functionsOf(source, callback);
  return functions.length > 0 ? functions.every((fn) => parametersOf(fn).length === 0) : nameOf(callback) === 'resolve';
}

function misplacementIn(source: Source, call: Call, settings: Settings): Misplacement | undefined {
  if (givesTimerSignal(source, call)) return { kind: 'timer', call };
  const callee = calleeOf(source, call, settings);
  const controller = signalsExpected(source, call, callee).find((each) => each && isController(source, each));
  if (controller) return { kind: 'controller', call, controller };
  const place = expectedPlaceOf(source, call, callee);
  if (!place || isFilled(source, call, place)) return undefined;

  return wrongKey(source, call, place) ?? wrongPlace(source, call, place);
}

/** The calls of the file that misplace a signal. */
export const misplacementsIn = (source: Source, settings: Settings): Misplacement[] =>
  callsHintingAtSignal(source).flatMap((call) => misplacementIn(source, call, settings) ?? []);
