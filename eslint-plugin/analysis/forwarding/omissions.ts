// Is it certain that a call puts no signal in the place for one, and what stands there instead?
//
//   fetch(url, { method: 'POST' });   // options with no signal
//   fetch(url, init);                 // not certain

import { partsOf, storedIn } from '../flow/values.js';
import { controllerOf } from '../model/signals/at-hand.js';
import { holdsSignal, isBareTimeout, restOf } from '../model/signals/carriers.js';
import { typesOf, type Slot } from '../model/signals/checked-types.js';
import { isInField } from '../model/signals/owned-signals.js';
import type { Given } from '../model/signals/parameters.js';
import { unreachedSignal } from '../model/signals/reach.js';
import { isSignal } from '../model/signals/recognition.js';
import type { Callee } from '../model/work/callees.js';
import { shapeOf } from '../model/work/signal-takers.js';
import { parameterOf, readsOf, variableOf, writesOf, type Variable } from '../syntax/bindings.js';
import { perKey } from '../syntax/cache.js';
import { resolve } from '../syntax/paths.js';
import type { Source } from '../syntax/source.js';
import { textOf } from '../syntax/text.js';
import {
  callTaking,
  callTakingCallback,
  contains,
  enclosingFunction,
  isNullish,
  keyOf,
  Kind,
  propertyOf,
  memberOn,
  unwrap,
  wrapped,
  type Call,
  type FunctionNode,
  type Node,
} from '../syntax/tree.js';

/** How a call fails to put a signal in a slot. */
export type Omission =
  | { kind: 'absent' }
  /** `node` stands where the options would: `undefined`, a callback, or a string that is short for one option. */
  | { kind: 'nothing' | 'callback' | 'shorthand'; node: Node }
  /** `node` is options that have no signal. */
  | { kind: 'options'; node: Node }
  /** `node` is what was left of some options when the signal was taken out. */
  | { kind: 'rest'; node: Node }
  /** `node` is an `AbortSignal.timeout`, in the signal's place. */
  | { kind: 'timeout'; node: Node }
  /** `node` is any other signal in that place, which the abort is certain not to reach. */
  | { kind: 'replaced'; node: Node; by: 'timeout' | 'controller' };

/** The function whose abort ought to stop a call. At the end of a gap it has no signal yet. */
export interface Operation {
  fn: FunctionNode;
  signal?: Given;
}

function variableAt(source: Source, expression: Node): Variable | undefined {
  const node = unwrap(expression);
  return node.type === Kind.Identifier ? variableOf(source, node) : undefined;
}

/** What may change the object in a variable after it was made. */
interface Exposure {
  /** The keys that are assigned to. `undefined` is any key. */
  keys: Set<string | undefined>;
  /** The functions that it is passed to, as they are written. */
  calls: Set<string>;
}

const unexposed = (): Exposure => ({ keys: new Set(), calls: new Set() });

const exposureOf = perKey(unexposed(), (source, variable: Variable): Exposure => {
  const exposure = unexposed();
  for (const read of readsOf(variable)) {
    const member = memberOn(read);
    const { parent } = wrapped(member ?? read);
    if (member) {
      if (parent?.type === Kind.AssignmentExpression) exposure.keys.add(member.computed ? undefined : keyOf(member));
    } else if (parent?.type !== Kind.SpreadElement) {
      const callee = callTaking(read)?.callee;
      if (callee) exposure.calls.add(textOf(source, callee));
      else exposure.keys.add(undefined);
    }
  }
  return exposure;
});

/** Whether nothing can have given the object in a variable one of the keys. It may go to one function: the callee. */
function staysAsMade(source: Source, variable: Variable, keys: string[], mostCalls: number): boolean {
  const exposure = exposureOf(source, variable);
  const isAdded = [undefined, ...keys].some((key) => exposure.keys.has(key));
  return !isAdded && exposure.calls.size <= mostCalls && writesOf(source, variable).length === 1;
}

const mostSteps = 8;

/** Whether options were fixed before the callback that is `fn` was handed its signal, and so cannot hold that one. */
function isOlderThanSignal(source: Source, options: Node, { fn, signal }: Operation): boolean {
  const variable = variableAt(source, options);
  const name = variable?.identifiers[0];
  const giver = callTakingCallback(fn);
  if (!name || !signal || signal.kind || contains(fn, name) || exposureOf(source, variable).keys.size > 0) return false;
  if (variable.references.some((each) => each.isWrite() && contains(fn, each.identifier))) return false;
  // What runs the callback may be handing it the very signal that is in the options.
  return giver
    ? !giver.arguments.some((each) => holdsSignal(source, each))
    : !enclosingFunction(name) && !holdsSignal(source, options);
}

/** Whether it is certain that options have none of the keys. `depth` counts the spreads and variables on the way. */
function lacks(source: Source, expression: Node, keys: string[], operation: Operation, depth = 0): boolean {
  const node = unwrap(expression);
  if (depth > mostSteps) return false;
  if (isNullish(node)) return true;
  if (node.type === Kind.ObjectExpression) {
    return node.properties.every((each) => {
      if (each.type === Kind.Property) return !each.computed && !keys.includes(keyOf(each) ?? '');
      return (
        lacks(source, each.argument, keys, operation, depth + 1) ||
        lacksByType(source, each.argument, keys) ||
        isOlderThanSignal(source, each.argument, operation)
      );
    });
  }
  if (node.type === Kind.ConditionalExpression || node.type === Kind.LogicalExpression)
    return partsOf(node)?.every((part) => lacks(source, part, keys, operation, depth + 1)) ?? false;
  const variable = variableAt(source, node);
  if (!variable || !staysAsMade(source, variable, keys, wrapped(node).parent?.type === Kind.SpreadElement ? 0 : 1))
    return false;
  const [write] = writesOf(source, variable);
  if (write?.kind === 'value') return write.keys.length === 0 && lacks(source, write.value, keys, operation, depth + 1);
  return restOf(variable)?.taken.some((key) => key !== undefined && keys.includes(key)) ?? false;
}

const lacksByType = (source: Source, spread: Node, keys: string[]): boolean =>
  unwrap(spread) === spread &&
  keys.every((key) => typesOf(source)?.hasKey(spread, key) === false) &&
  !holdsSignal(source, spread);

/** The signal that options are sure to have: written after every spread, or assigned before the call. */
function signalUnder(source: Source, argument: Node, keys: string[]): Node | undefined {
  const variable = variableAt(source, argument);
  const [assigned, ...others] = keys.flatMap((key) =>
    variable ? storedIn(source, { root: variable, keys: [] }, key) : [],
  );
  if (variable && parameterOf(source, variable))
    return others.length === 0 && assigned && assigned.range[1] < argument.range[0] ? assigned : undefined;
  const options = !variable || staysAsMade(source, variable, keys, 1) ? resolve(source, argument) : undefined;
  if (options?.type !== Kind.ObjectExpression || enclosingFunction(options) !== enclosingFunction(argument))
    return undefined;
  const last = options.properties.findLast(
    (each) => each.type === Kind.SpreadElement || keys.includes(keyOf(each) ?? ''),
  );
  return last?.type === Kind.Property ? last.value : undefined;
}

/** Whether other code stops the work of a function through the controller that it makes, as a Cancel button does. */
function isCancelledFromOutside(signal: Given): boolean {
  const { aborts = [], escapes = [] } = controllerOf(signal) ?? {};
  return escapes.some(({ kind }) => kind === 'stored') || aborts.some((abort) => !contains(signal.fn, abort));
}

/** Whether a value is written over the caller's signal, in a copy of the options that have that. */
function overwrites(source: Source, { parent }: Node, signal: Given | undefined): boolean {
  const others =
    parent?.type === Kind.Property && parent.parent.type === Kind.ObjectExpression ? parent.parent.properties : [];
  return others.some(
    (each) => each.type === Kind.SpreadElement && variableAt(source, each.argument) === signal?.holder,
  );
}

/** How a signal that is passed on fails to be the one at hand, if it is certain to. */
function replacementBy(source: Source, node: Node, { fn, signal }: Operation): Omission | undefined {
  // A function that has only its own controller may well give each call a limit of its own.
  if (
    (signal?.kind === 'local' && !isCancelledFromOutside(signal)) ||
    (signal?.kind === 'field' && isInField(source, node))
  )
    return undefined;
  if (isBareTimeout(source, node)) return { kind: 'timeout', node };
  const by = isSignal(source, node) ? unreachedSignal(source, node, fn, overwrites(source, node, signal)) : undefined;
  return by && (by === 'timeout' || signal?.kind !== 'local') ? { kind: 'replaced', node, by } : undefined;
}

function omissionInOptions(
  source: Source,
  node: Node,
  keys: string[],
  { taker }: Callee,
  operation: Operation,
): Omission | undefined {
  if (isNullish(node)) return { kind: 'nothing', node };
  const shape = shapeOf(source, node);
  if (shape === 'function' && taker?.callback) return { kind: 'callback', node };
  if (shape === 'string' && taker?.shorthand) return { kind: 'shorthand', node };

  const passed = signalUnder(source, node, keys);
  if (passed) return replacementBy(source, passed, operation);
  const written = (partsOf(unwrap(node)) ?? [node]).filter(
    (part) => part.type !== Kind.SpreadElement || !isOlderThanSignal(source, part.argument, operation),
  );
  if (!lacks(source, node, keys, operation) || written.some((part) => holdsSignal(source, part))) return undefined;
  const variable = variableAt(source, node);
  return { kind: variable && restOf(variable) ? 'rest' : 'options', node };
}

function omissionAt(
  source: Source,
  call: Call,
  index: number,
  callee: Callee,
  operation: Operation,
): Omission | undefined {
  if (call.arguments.slice(0, index + 1).some(({ type }) => type === Kind.SpreadElement)) return undefined;
  const node = call.arguments[index];
  if (!node) return { kind: 'absent' };
  if (isSignal(source, node)) {
    return callee.slots.some((slot) => slot.index === index && slot.key === undefined)
      ? replacementBy(source, node, operation)
      : undefined;
  }
  const keys = callee.slots.flatMap((slot) => (slot.index === index ? (slot.key ?? []) : []));
  if (keys.length === 0) return undefined;
  const { under, formerKey = [] } = callee.taker ?? {};
  if (under === undefined) return omissionInOptions(source, node, keys.concat(formerKey), callee, operation);
  const outer = unwrap(node);
  const inner = outer.type === Kind.ObjectExpression ? propertyOf(outer, under)?.value : undefined;
  return omissionInOptions(source, inner ?? node, inner ? keys : [under], callee, operation);
}

/** The slot in which a call should put a signal, if it is certain that none of its slots gets one. */
export function omissionOf(
  source: Source,
  call: Call,
  callee: Callee,
  operation: Operation,
): { slot: Slot; omission: Omission } | undefined {
  const found = callee.slots.map((slot) => ({
    slot,
    omission: omissionAt(source, call, slot.index, callee, operation),
  }));
  if (found.some(({ omission }) => !omission)) return undefined;
  const { slot, omission } =
    found.find((each) => each.omission?.kind === 'timeout' || each.omission?.kind === 'replaced') ?? found[0] ?? {};
  return slot && omission && { slot, omission };
}
