// Is this code a part of a test? A test misuses signals on purpose, and a test double only has to look like the real thing.
//
//   vi.fn((url, { signal }) => here());   // in a test double
//   it('stops', () => here());            // in a test

import { conventions } from '../../known-apis/conventions.js';
import { functionsOf } from '../flow/values.js';
import { perFile } from '../syntax/cache.js';
import { callsMatching } from '../syntax/node-index.js';
import type { Source } from '../syntax/source.js';
import {
  ancestors,
  callTaking,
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

const doublesIn = perFile((source): FunctionNode[] =>
  callsMatching(source, conventions.makesDouble)
    .filter(
      (call) =>
        !isCallTo(call, conventions.makesDoubleOnRunner) ||
        isNamed(methodOf(call)?.object ?? call.callee, conventions.mockingLibrary),
    )
    .flatMap((call) => call.arguments.flatMap((each) => functionsOf(source, each))),
);

/** Whether an offset lies within a function that is given to `vi.fn`, `mockImplementation` or the like. */
export const isInTestDouble = (source: Source, offset: number): boolean =>
  doublesIn(source).some(({ range }) => range[0] <= offset && offset < range[1]);

/** Whether a callee is `it`, `test.only`, `it.each(rows)`, `Deno.test`, `t.test`, or a hook or a suite. */
function declaresTest(callee: Node): boolean {
  const node = unwrap(callee);
  if (node.type === Kind.Identifier) return isNamed(node, conventions.declaresTest);
  if (node.type === Kind.MemberExpression) return keyOf(node) === 'test' || declaresTest(node.object);
  if (node.type === Kind.TaggedTemplateExpression) return declaresTest(node.tag);
  return isCall(node) && declaresTest(node.callee);
}

/** Whether a node lies within the callback of a test, a suite or one of their hooks, whatever the file is called. */
export const isInTest = (node: Node): boolean =>
  [...ancestors(node)].some((above) => {
    const call = isFunction(above) ? callTaking(above) : undefined;
    return call !== undefined && declaresTest(call.callee);
  });
