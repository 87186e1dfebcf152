// Is this code a part of a test? A test misuses signals on purpose, and a test double only has to look like the real thing.
//
//   vi.fn((url, { signal }) => here());   // in a test double
//   it('stops', () => here());            // in a test

import { conventions } from '../../known-apis/conventions.js';
import { usesOf } from '../flow/uses.js';
import { functionsOf } from '../flow/values.js';
import { perFile, perLink, type Query } from '../syntax/cache.js';
import { callsMatching, functionsIn } from '../syntax/node-index.js';
import type { Source } from '../syntax/source.js';
import {
  ancestors,
  callTaking,
  contains,
  isCall,
  isCallTo,
  isFunction,
  isNamed,
  keyOf,
  Kind,
  methodOf,
  unwrap,
  type FunctionNode,
  type Node,
} from '../syntax/tree.js';
import { givenTo } from './signals/parameters.js';

const doublesIn = perFile((source): FunctionNode[] =>
  callsMatching(source, conventions.makesDouble)
    .filter(
      (call) =>
        !isCallTo(call, conventions.makesDoubleOnRunner) ||
        isNamed(methodOf(call)?.object ?? call.callee, conventions.mockingLibrary),
    )
    .flatMap((call) => call.arguments.flatMap((each) => functionsOf(source, each))),
);

/** Whether a callee is `it`, `test.only`, `it.each(rows)`, `Deno.test`, `t.test`, or a hook or a suite. */
function declaresTest(callee: Node): boolean {
  const node = unwrap(callee);
  if (node.type === Kind.Identifier) return isNamed(node, conventions.declaresTest);
  if (node.type === Kind.MemberExpression) return keyOf(node) === 'test' || declaresTest(node.object);
  if (node.type === Kind.TaggedTemplateExpression) return declaresTest(node.tag);
  return isCall(node) && declaresTest(node.callee);
}

const isInTestCallback = (node: Node): boolean =>
  [...ancestors(node)].some((above) => {
    const call = isFunction(above) ? callTaking(above) : undefined;
    return call !== undefined && declaresTest(call.callee);
  });

/** Whether all that uses a function is a test, or another such function. */
const servesOnlyTests: Query<FunctionNode, boolean> = perLink(false, (source, fn: FunctionNode): boolean => {
  const uses = usesOf(source, fn).filter(({ kind, node }) => kind === 'escaped' || !contains(fn, node));
  return uses.length > 0 && uses.every(({ node }) => isInTest(source, node));
});

/** Whether a node lies within the callback of a test, a suite or a hook, or in a function that only those use. */
export function isInTest(source: Source, node: Node): boolean {
  const outermost = [...ancestors(node)].findLast(isFunction);
  return isInTestCallback(node) || (outermost !== undefined && servesOnlyTests(source, outermost));
}

/**
 * Whether an offset lies within a function that is given to `vi.fn`, `mockImplementation` or the like, or within one
 * that a test writes by hand to take a signal from the code under test.
 */
export function isInTestDouble(source: Source, offset: number): boolean {
  const isWrittenByHand = (fn: FunctionNode): boolean => {
    const call = callTaking(fn);
    return !(call && declaresTest(call.callee)) && isInTest(source, fn.body) && givenTo(source, fn).length > 0;
  };
  return functionsIn(source)
    .filter(({ range }) => range[0] <= offset && offset < range[1])
    .some((fn) => doublesIn(source).includes(fn) || isWrittenByHand(fn));
}
