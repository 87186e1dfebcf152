// What are the steps of a function, in which order can they run, and how does one bear on another?
//
//   const lease = pool.take();   // a step
//   pool.give(lease);            // one that acts on the same thing, and mentions the first's result

import { isDropped } from '../../analysis/flow/dropped-results.js';
import { chainedOn } from '../../analysis/flow/promises.js';
import { readsOf, variableOf, writesOf, type Variable } from '../../analysis/syntax/bindings.js';
import { perKey, type Query } from '../../analysis/syntax/cache.js';
import { byPosition, nodesOf } from '../../analysis/syntax/node-index.js';
import { pathOf, samePath } from '../../analysis/syntax/paths.js';
import type { Source } from '../../analysis/syntax/source.js';
import { textOf } from '../../analysis/syntax/text.js';
import {
  ancestors,
  callTaking,
  contains,
  enclosingFunction,
  isCall,
  isCallTo,
  isFunction,
  isKey,
  isLoop,
  Kind,
  memberOn,
  methodOf,
  nameOf,
  unwrap,
  wrapped,
  type Node,
  type NodeOf,
} from '../../analysis/syntax/tree.js';
import { platform } from '../../known-apis/platform.js';

/** How sure it is that a step changes something outside its function. */
export type Change = 'none' | 'possible' | 'certain';

/** Whether nothing uses the result of a call. */
export function isUnused(call: Node): boolean {
  const [next, { parent }] = [chainedOn(call), wrapped(call)];
  if (next) return nameOf(next.callee) !== 'then' && isUnused(next);
  return parent?.type === Kind.AwaitExpression || parent?.type === Kind.LogicalExpression
    ? isUnused(parent)
    : isDropped(call);
}

/** The calls, writes and yields within a body, less those of the functions in it, in the order of the text. */
export const stepsIn: Query<Node, Node[]> = perKey([], (source, body: Node): Node[] => {
  const fn = enclosingFunction(body);
  return [
    ...nodesOf(source, Kind.CallExpression, body),
    ...nodesOf(source, Kind.NewExpression, body),
    ...nodesOf(source, Kind.TaggedTemplateExpression, body),
    ...nodesOf(source, Kind.AssignmentExpression, body),
    ...nodesOf(source, Kind.UpdateExpression, body),
    ...nodesOf(source, Kind.YieldExpression, body),
    ...nodesOf(source, Kind.UnaryExpression, body).filter(({ operator }) => operator === 'delete'),
  ]
    .filter((step) => enclosingFunction(step) === fn)
    .sort(byPosition);
});

/** What a step acts on: the target of a write, the object of a method, or else the function that it calls. */
export function subjectOf(step: Node): Node {
  if (isCall(step)) return methodOf(step)?.object ?? unwrap(step.callee);
  if (step.type === Kind.TaggedTemplateExpression) return unwrap(step.tag);
  if (step.type === Kind.AssignmentExpression) return unwrap(step.left);
  return step.type === Kind.UpdateExpression || step.type === Kind.UnaryExpression ? unwrap(step.argument) : step;
}

/** The `try` whose `catch` gets a throw at `place`, within the same function. */
export function catcherOf(
  place: Node,
): (NodeOf<Kind.TryStatement> & { handler: NodeOf<Kind.CatchClause> }) | undefined {
  for (const above of ancestors(place)) {
    if (isFunction(above)) break;
    if (above.type === Kind.TryStatement && above.handler && contains(above.block, place))
      return above as NonNullable<ReturnType<typeof catcherOf>>;
  }
  return undefined;
}

export const ownAncestors = (node: Node): Node[] => {
  const all = [...ancestors(node)];
  const end = all.findIndex((above) => isFunction(above));
  return end < 0 ? all : all.slice(0, end);
};

/** Whether the code can get from one place to a later one of the same function. */
export function leadsTo(first: Node, second: Node): boolean {
  for (const above of ownAncestors(first)) {
    if (contains(above, second)) {
      const isChoice = above.type === Kind.IfStatement || above.type === Kind.ConditionalExpression;
      return !(isChoice && contains(above.consequent, first) && above.alternate && contains(above.alternate, second));
    }
    const last = above.type === Kind.SwitchCase ? above.consequent.at(-1) : undefined;
    if (last?.type === Kind.BreakStatement && above.parent && contains(above.parent, second)) return false;
    const end = above.type === Kind.BlockStatement ? above.body.at(-1) : last;
    if (end?.type === Kind.ReturnStatement || (end?.type === Kind.ThrowStatement && !catcherOf(end)))
      return ownAncestors(above).some((outer) => isLoop(outer) && !contains(outer, second));
  }
  return true;
}

export const triesAround = (place: Node): NodeOf<Kind.TryStatement>[] =>
  ownAncestors(place).filter((above) => above.type === Kind.TryStatement);

export const isAwaited = (step: Node): boolean => wrapped(step).parent?.type === Kind.AwaitExpression;

/** Whether a value, with no wait for it, only goes into a text or an argument. Nothing is then left to undo it with. */
export function isIngredient(value: Node): boolean {
  const { parent } = wrapped(value);
  if (parent?.type === Kind.Property || parent?.type === Kind.SpreadElement) return isIngredient(parent.parent);
  if (parent?.type === Kind.ArrayExpression) return memberOn(parent) !== undefined;
  if (parent?.type === Kind.BinaryExpression) return parent.operator === '+';
  const call = callTaking(value);
  return call ? !isCallTo(call, platform.addToCollection) : parent?.type === Kind.TemplateLiteral;
}

export const isInThrow = (step: Node): boolean => ownAncestors(step).some(({ type }) => type === Kind.ThrowStatement);

export const isUnusedOrWrite = (step: Node): boolean =>
  isCall(step) ? isUnused(step) : step.type !== Kind.YieldExpression;

export function actsOnSame(source: Source, first: Node, second: Node): boolean {
  const [a, b] = [subjectOf(first), subjectOf(second)];
  return textOf(source, a) === textOf(source, b) || samePath(pathOf(source, a), pathOf(source, b));
}

/** Whether a piece of code holds `origin`, or reads a variable that has been worked out from it. */
export function mentions(
  source: Source,
  node: Node,
  origin: Node,
  callback?: Node,
  seen = new Set<Variable>(),
): boolean {
  return (
    contains(node, origin) ||
    nodesOf(source, Kind.Identifier, node).some((name) => {
      const variable = isKey(name) ? undefined : variableOf(source, name);
      if (!variable || seen.has(variable) || !readsOf(variable).includes(name)) return false;
      seen.add(variable);
      return writesOf(source, variable).some((write) =>
        write.kind === 'parameter'
          ? write.fn === callback
          : write.kind === 'value' && !isFunction(write.value) && mentions(source, write.value, origin, callback, seen),
      );
    })
  );
}
