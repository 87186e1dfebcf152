// Which conditions must hold for a node to run?
//
//   if (!job) return;
//   if (job.ready) start();   // `job.ready` holds at `start`, and the first `if` is an exit before it

import { ancestors, contains, isFunction, isNullish, Kind, unwrap, type Node, type NodeOf } from '../syntax/tree.js';

/** A test with no `!`, `&&` or `||` on top, and how it came out. */
export interface Guard {
  test: Node;
  holds: boolean;
}

/** What is known once a test has come out as `holds` says. */
export function guardsFrom(expression: Node, holds: boolean): Guard[] {
  const test = unwrap(expression);
  if (test.type === Kind.UnaryExpression && test.operator === '!') return guardsFrom(test.argument, !holds);
  if (test.type !== Kind.LogicalExpression || test.operator === '??') return [{ test, holds }];
  return (test.operator === '&&') === holds ? [...guardsFrom(test.left, holds), ...guardsFrom(test.right, holds)] : [];
}

/** The conditions around `node` in its function, each with the way it must come out for `node` to run. */
export function conditionsAround(node: Node): Guard[] {
  const conditions: Guard[] = [];
  for (let inner = node, above = node.parent; above && !isFunction(above); inner = above, above = above.parent) {
    if ((above.type === Kind.IfStatement || above.type === Kind.ConditionalExpression) && above.test !== inner) {
      conditions.push({ test: above.test, holds: above.consequent === inner });
    } else if (above.type === Kind.LogicalExpression && above.right === inner) {
      conditions.push({ test: above.left, holds: above.operator === '&&' });
    }
  }
  return conditions;
}

/** What is known to hold wherever `node` runs. */
export const guardsOf = (node: Node): Guard[] =>
  conditionsAround(node).flatMap(({ test, holds }) => guardsFrom(test, holds));

/** Whether a statement ends by leaving its function, or the round of its loop. */
export function leaves(statement: Node | undefined): boolean {
  if (statement?.type === Kind.BlockStatement) return leaves(statement.body.at(-1));
  return [Kind.ReturnStatement, Kind.ThrowStatement, Kind.ContinueStatement].some((kind) => kind === statement?.type);
}

/** The `if` statements before `node` in its function that would have left, had their tests held. */
export function exitsBefore(node: Node): NodeOf<Kind.IfStatement>[] {
  const exits: NodeOf<Kind.IfStatement>[] = [];
  for (let above = node.parent; above && !isFunction(above); above = above.parent) {
    for (const statement of above.type === Kind.BlockStatement ? above.body : []) {
      if (statement.range[1] > node.range[0]) break;
      if (statement.type === Kind.IfStatement && leaves(statement.consequent)) exits.push(statement);
    }
  }
  return exits;
}

/** The conditions around `node`, and the tests of the exits that it has passed, each with the way it came out. */
export const conditionsOnWayTo = (node: Node): Guard[] => [
  ...conditionsAround(node),
  ...exitsBefore(node).map(({ test }) => ({ test, holds: false })),
];

export const isEquality = ({ operator }: NodeOf<Kind.BinaryExpression>): boolean =>
  ['==', '===', '!=', '!=='].includes(operator);

/** Reads `x != null`, `x === true` and `typeof x === 'function'` as tests of `x` itself. */
export function simplified({ test, holds }: Guard): Guard {
  if (test.type !== Kind.BinaryExpression || !isEquality(test)) return { test, holds };
  const equal = test.operator.startsWith('=') === holds;
  for (const [subject, other] of [
    [unwrap(test.left), unwrap(test.right)],
    [unwrap(test.right), unwrap(test.left)],
  ] as const) {
    if (isNullish(other)) return { test: subject, holds: !equal };
    if (other.type !== Kind.Literal) continue;
    if (typeof other.value === 'boolean') return { test: subject, holds: equal === other.value };
    if (subject.type === Kind.UnaryExpression && subject.operator === 'typeof') {
      return { test: unwrap(subject.argument), holds: equal !== (other.value === 'undefined') };
    }
  }
  return { test, holds };
}

/** What the guards show to be unset: `done`, for `!done` or `done === false`. */
export const unsetBy = (guards: Guard[]): Node[] =>
  guards.map(simplified).flatMap(({ test, holds }) => (holds ? [] : test));

/** Whether `earlier` lies in a block that ends in a jump, so that the code does not go on from there to `node`. */
export const leavesBefore = (earlier: Node, node: Node): boolean =>
  [...ancestors(earlier)].some(
    (above) =>
      above.type === Kind.BlockStatement &&
      !contains(above, node) &&
      above.parent.type !== Kind.TryStatement &&
      !isFunction(above.parent) &&
      (leaves(above) || above.body.at(-1)?.type === Kind.BreakStatement),
  );
