// Would a throw at some place skip code that gives something back or puts it back as it was?
//
//   const release = await lock();
//   await work();   // a throw here skips `release()`, and the lock stays held
//   release();

import { usesOf } from '../../analysis/flow/uses.js';
import { isLogging } from '../../analysis/model/work/clean-up.js';
import { readsOf, variableOf, type Variable } from '../../analysis/syntax/bindings.js';
import { byPosition, nodesOf } from '../../analysis/syntax/node-index.js';
import { pathOf, resolve, rootNode, samePath, type Path } from '../../analysis/syntax/paths.js';
import type { Source } from '../../analysis/syntax/source.js';
import { textOf } from '../../analysis/syntax/text.js';
import {
  ancestors,
  callOf,
  contains,
  enclosingFunction,
  isCall,
  isCallTo,
  isFunction,
  isKey,
  isNamed,
  Kind,
  memberOn,
  methodOf,
  nameOf,
  unwrap,
  withoutAwait,
  wrapped,
  type Call,
  type Node,
  type NodeOf,
} from '../../analysis/syntax/tree.js';
import { askAboutType } from '../../analysis/syntax/type-checker.js';
import { conventions } from '../../known-apis/conventions.js';
import { platform } from '../../known-apis/platform.js';

/** Whether a call is made for its effect alone. */
export function isMadeForEffect(call: Node): boolean {
  const { parent } = wrapped(call);
  if (parent?.type === Kind.AwaitExpression || parent?.type === Kind.LogicalExpression) return isMadeForEffect(parent);
  return (
    parent?.type === Kind.ExpressionStatement ||
    (parent?.type === Kind.UnaryExpression && parent.operator === 'void') ||
    isFunction(parent)
  );
}

export const isUndoing = (call: Call): boolean =>
  isCallTo(call, conventions.teardown) || isCallTo(call, conventions.undoes);

/** The variables of functions that a piece of code names. */
const localsIn = (source: Source, node: Node): Variable[] =>
  nodesOf(source, Kind.Identifier, node).flatMap((name) => {
    if (isKey(name)) return [];
    const variable = variableOf(source, name);
    const isUse = variable?.references.some(({ identifier }) => identifier === name);
    return variable && isUse && isFunction(variable.scope.variableScope.block) ? [variable] : [];
  });

/** Whether a variable gets its value only once `place` has run. */
const comesAfter = (variable: Variable, place: Node): boolean =>
  variable.defs.every(({ name, node }) => (isFunction(node) ? name : node).range[1] > place.range[1]) ||
  variable.defs.some(({ node }) => node.type === Kind.VariableDeclarator && contains(node, place));

/** What a call acts on: its receiver, or else the function itself. */
const subjectOf = (source: Source, call: Call): Path => pathOf(source, methodOf(call)?.object ?? call.callee);

function undoesByCall(source: Source, call: Call, place: Node, home: Node): boolean {
  if (!isUndoing(call) && !isMadeForEffect(call)) return false;
  const harmlessToSkip = [conventions.reportsProgress, conventions.abortChecker, platform.continuation];
  if (isLogging(call) || harmlessToSkip.some((names) => isCallTo(call, names))) return false;
  const locals = localsIn(source, call);
  const later = locals.filter((variable) => comesAfter(variable, place));
  const isOnLater = localsIn(source, call.callee).some((variable) => later.includes(variable));
  if (isUndoing(call))
    return !isOnLater && (methodOf(call) !== undefined || later.length === 0 || later.length < locals.length);
  // Without such a name, it is the second half of a pair: it acts on what was set up before.
  if (isOnLater) return false;
  const subject = subjectOf(source, call);
  const maker = withoutAwait(rootNode(subject));
  if (isCall(maker) && contains(home, maker))
    return !isCallTo(maker, platform.pureGlobal) && (later.length === 0 || !methodOf(call));
  const givenBack = call.arguments.map((each) => withoutAwait(resolve(source, each)));
  return (
    rootNode(subject)?.type !== Kind.ArrayExpression &&
    nodesOf(source, Kind.CallExpression, home).some(
      (earlier) =>
        earlier.range[1] <= place.range[1] &&
        earlier !== withoutAwait(place) &&
        (isMadeForEffect(earlier) || givenBack.includes(earlier)) &&
        (later.length === 0 || nameOf(earlier.callee) !== nameOf(call.callee)) &&
        samePath(subjectOf(source, earlier), subject),
    )
  );
}

/** Whether a name hands on, uncalled, something that was taken before `place` and that its receiver must give back. */
function handsOnResource(source: Source, name: NodeOf<Kind.Identifier>, place: Node, home: Node): boolean {
  const variable = variableOf(source, name);
  const maker = withoutAwait(rootNode(pathOf(source, name)));
  if (!variable || !readsOf(variable).includes(name) || memberOn(name) || callOf(name)) return false;
  if (!isCall(maker) || !contains(home, maker) || comesAfter(variable, place)) return false;
  const isClosable = askAboutType(source, name, (_, type) =>
    type.getProperties().some((each) => conventions.teardown.test(each.name)),
  );
  return (
    isNamed(name, conventions.teardown) ||
    (isClosable === true && usesOf(source, name).some(({ kind }) => kind === 'returned' || kind === 'stored'))
  );
}

type Change = NodeOf<Kind.AssignmentExpression | Kind.UpdateExpression>;

const changesIn = (source: Source, outer: Node): Change[] => [
  ...nodesOf(source, Kind.AssignmentExpression, outer),
  ...nodesOf(source, Kind.UpdateExpression, outer),
];

const targetOf = (change: Change): Node =>
  unwrap(change.type === Kind.UpdateExpression ? change.argument : change.left);

/** As `this.busy = false` undoes `this.busy = true`. */
function undoesByChange(source: Source, change: Change, place: Node, home: Node): boolean {
  const target = targetOf(change);
  const variable = target.type === Kind.Identifier ? variableOf(source, target) : undefined;
  if (variable?.identifiers.some((name) => contains(home, name))) return false;
  if (localsIn(source, change).some((each) => comesAfter(each, place))) return false;
  return changesIn(source, home).some(
    (earlier) => earlier.range[1] <= place.range[0] && textOf(source, targetOf(earlier)) === textOf(source, target),
  );
}

/** The blocks that a throw at `place` runs, and the branches that could not have run after it anyway. */
function notSkipped(place: Node): { run: Node[]; apart: Node[] } {
  const [run, apart]: [Node[], Node[]] = [[], []];
  for (const above of ancestors(place)) {
    if (isFunction(above)) break;
    if (above.type === Kind.IfStatement && above.alternate && contains(above.consequent, place))
      apart.push(above.alternate);
    if (above.type !== Kind.TryStatement) continue;
    for (const block of [above.handler, above.finalizer]) if (block && !contains(block, place)) run.push(block);
  }
  return { run, apart };
}

/** The first release after `place` and within `bound` that a throw at `place` would skip. */
export function skippedRelease(source: Source, place: Node, bound: Node): Node | undefined {
  const home = enclosingFunction(place) ?? source.ast;
  const { run, apart } = notSkipped(place);
  const isSkipped = (node: Node): boolean =>
    (node.range[0] >= place.range[1] || (isCall(node) && node.arguments.some((each) => contains(each, place)))) &&
    !apart.some((branch) => contains(branch, node)) &&
    !run.some((block) => textOf(source, block).includes(textOf(source, node)));
  // With no types, only its name can show that a value is a resource.
  const names = nodesOf(source, Kind.Identifier, bound).filter(
    ({ name, range }) => range[0] >= place.range[1] && (source.services.program ?? conventions.teardown.test(name)),
  );
  return [
    names.find((name) => isSkipped(name) && handsOnResource(source, name, place, home)),
    nodesOf(source, Kind.CallExpression, bound).find(
      (call) => isSkipped(call) && undoesByCall(source, call, place, home),
    ),
    ...changesIn(source, bound).filter((change) => isSkipped(change) && undoesByChange(source, change, place, home)),
  ]
    .filter((each) => each !== undefined)
    .sort(byPosition)[0];
}
