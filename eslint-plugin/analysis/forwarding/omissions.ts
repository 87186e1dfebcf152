import { readsOf, variableOf, writesOf, type Variable } from '../bindings.js';
import { perKey, type Source } from '../source.js';
import {
  callTaking,
  isNullish,
  keyOf,
  Kind,
  memberOn,
  propertyOf,
  unwrap,
  wrapped,
  type Call,
  type Node,
} from '../syntax.js';
import { shapeOf } from '../takers.js';
import { typesOf, type Slot } from '../types.js';
import type { Callee } from './callees.js';
import { holdsSignal, isBareTimeout, partsOf, restOf } from './carriers.js';

/** How a call fails to put a signal in a slot. */
export type Omission =
  | { kind: 'absent' }
  /** `node` stands where the options would: `undefined`, a callback, or a string that is short for one option. */
  | { kind: 'nothing' | 'callback' | 'shorthand'; node: Node }
  /** `node` is options that have no signal. */
  | { kind: 'options'; node: Node }
  /** `node` is what was left of some options when the signal was taken out. */
  | { kind: 'rest'; node: Node }
  | { kind: 'timeout'; node: Node };

/** The keys that may be added to the object in a variable, and how many calls get the chance to add any. */
const exposureOf = perKey(
  { keys: new Set<string | undefined>(), calls: new Set<string>() },
  (source, variable: Variable) => {
    const exposure = { keys: new Set<string | undefined>(), calls: new Set<string>() };
    for (const read of readsOf(variable)) {
      const member = memberOn(read);
      const { parent } = wrapped(member ?? read);
      if (member) {
        if (parent?.type === Kind.AssignmentExpression) exposure.keys.add(member.computed ? undefined : keyOf(member));
      } else if (parent?.type !== Kind.SpreadElement) {
        const callee = callTaking(read)?.callee;
        if (callee) exposure.calls.add(source.text.slice(...callee.range));
        else exposure.keys.add(undefined);
      }
    }
    return exposure;
  },
);

/** Whether nothing can have given the object in a variable one of the keys. It may go to one function: the callee. */
function staysAsMade(source: Source, variable: Variable, keys: string[], mostCalls: number): boolean {
  const exposure = exposureOf(source, variable);
  const isAdded = [undefined, ...keys].some((key) => exposure.keys.has(key));
  return !isAdded && exposure.calls.size <= mostCalls && writesOf(source, variable).length === 1;
}

/** Whether it is certain that options have none of the keys. `depth` counts the spreads and variables on the way. */
function lacks(source: Source, expression: Node, keys: string[], depth = 0): boolean {
  const node = unwrap(expression);
  if (depth > 8) return false;
  if (isNullish(node)) return true;
  if (node.type === Kind.ObjectExpression) {
    return node.properties.every((each) => {
      if (each.type === Kind.Property)
        return !keys.includes(keyOf(each) ?? '') && !keyOf(each)?.startsWith('[') && keyOf(each) !== undefined;
      return lacks(source, each.argument, keys, depth + 1) || lacksByType(source, each.argument, keys);
    });
  }
  if (node.type === Kind.ConditionalExpression || node.type === Kind.LogicalExpression)
    return partsOf(node)?.every((part) => lacks(source, part, keys, depth + 1)) ?? false;
  const variable = node.type === Kind.Identifier ? variableOf(source, node) : undefined;
  if (!variable || !staysAsMade(source, variable, keys, wrapped(node).parent?.type === Kind.SpreadElement ? 0 : 1))
    return false;
  const [write] = writesOf(source, variable);
  if (write?.kind === 'value') return write.keys.length === 0 && lacks(source, write.value, keys, depth + 1);
  return restOf(variable)?.taken.some((key) => key !== undefined && keys.includes(key)) ?? false;
}

const lacksByType = (source: Source, spread: Node, keys: string[]): boolean =>
  unwrap(spread) === spread &&
  keys.every((key) => typesOf(source)?.hasKey(spread, key) === false) &&
  !holdsSignal(source, spread);

function omissionInOptions(source: Source, node: Node, keys: string[], { taker }: Callee): Omission | undefined {
  if (isNullish(node)) return { kind: 'nothing', node };
  const shape = shapeOf(source, node);
  if (shape === 'function' && taker?.callback) return { kind: 'callback', node };
  if (shape === 'string' && taker?.shorthand) return { kind: 'shorthand', node };

  const options = unwrap(node);
  if (options.type === Kind.ObjectExpression) {
    const [property, ...others] = keys.flatMap((key) => propertyOf(options, key) ?? []);
    const spreadAfter = (each: Node): boolean =>
      each.type === Kind.SpreadElement && each.range[0] > (property?.range[0] ?? 0);
    if (
      property &&
      others.length === 0 &&
      isBareTimeout(source, property.value) &&
      !options.properties.some(spreadAfter)
    )
      return { kind: 'timeout', node: property.value };
  }
  if (!lacks(source, node, keys) || holdsSignal(source, node)) return undefined;
  const variable = options.type === Kind.Identifier ? variableOf(source, options) : undefined;
  return { kind: variable && restOf(variable) ? 'rest' : 'options', node };
}

function omissionAt(source: Source, call: Call, index: number, callee: Callee): Omission | undefined {
  if (call.arguments.slice(0, index + 1).some(({ type }) => type === Kind.SpreadElement)) return undefined;
  const node = call.arguments[index];
  if (!node) return { kind: 'absent' };
  if (isBareTimeout(source, node)) {
    return callee.slots.some((slot) => slot.index === index && slot.key === undefined)
      ? { kind: 'timeout', node }
      : undefined;
  }
  const keys = callee.slots.flatMap((slot) => (slot.index === index ? (slot.key ?? []) : []));
  if (keys.length === 0) return undefined;
  return omissionInOptions(
    source,
    node,
    [...keys, ...(callee.taker?.formerKey ? [callee.taker.formerKey] : [])],
    callee,
  );
}

/** The slot in which a call should put a signal, if it is certain that none of its slots gets one. */
export function omissionOf(source: Source, call: Call, callee: Callee): { slot: Slot; omission: Omission } | undefined {
  const found = callee.slots.map((slot) => ({ slot, omission: omissionAt(source, call, slot.index, callee) }));
  if (found.some(({ omission }) => !omission)) return undefined;
  const { slot, omission } = found.find((each) => each.omission?.kind === 'timeout') ?? found[0] ?? {};
  return slot && omission && { slot, omission };
}
