// Is it certain that an abort of the signal at hand does not reach this other signal?
//
//   function load(signal) {
//     const limit = new AbortController();
//     setTimeout(() => limit.abort(), 8000);   // nothing ties `limit` to `signal`

import { nodesOf } from '../../syntax/node-index.js';
import { pathOf } from '../../syntax/paths.js';
import type { Source } from '../../syntax/source.js';
import { contains, isCall, Kind, type FunctionNode, type Node } from '../../syntax/tree.js';
import { reactsWithin } from '../aborts/reactions.js';
import { controllerAt, isRelayed, isTimeout, timerBehind, type Controller } from './controllers.js';
import { originsOf, rootOriginsOf } from './origins.js';

/** Whether the operation could be passing an abort on to the controller, in any way. */
function mayBeLinked(source: Source, { aborts, escapes }: Controller, operation: FunctionNode, at: Node): boolean {
  if (aborts.length + escapes.length === 0) return false;
  const listens =
    reactsWithin(source, operation) || nodesOf(source, Kind.Literal, operation).some(({ value }) => value === 'abort');
  if (listens || escapes.some(({ kind }) => kind !== 'stored')) return true;
  return aborts.some(
    (abort) =>
      isRelayed(source, abort) ||
      // The operation aborts it as it ends, which the signal at hand may bring about.
      (abort.range[0] > at.range[0] && contains(operation, abort) && !timerBehind(source, abort)),
  );
}

/**
 * What a signal that `operation` passes on is instead of its own: a timeout, or the signal of a controller that the
 * operation makes and does not link. Nothing where the abort may reach it, or, but for `orAnyOwner`, where it belongs to another owner.
 */
export function unreachedSignal(
  source: Source,
  signal: Node,
  operation: FunctionNode,
  orAnyOwner = false,
): 'timeout' | 'controller' | undefined {
  const kinds = rootOriginsOf(source, signal).map((origin) => {
    if (origin.kind === 'timeout') return 'timeout';
    const controller =
      origin.kind === 'made' && (orAnyOwner || contains(operation, origin.node))
        ? controllerAt(source, origin.node)
        : undefined;
    if (!controller) return undefined;
    if (isTimeout(source, controller) && !controller.aborts.some((abort) => isRelayed(source, abort))) return 'timeout';
    return mayBeLinked(source, controller, operation, signal) ? undefined : 'controller';
  });
  if (kinds.length === 0 || kinds.includes(undefined) || isFilledLater(source, signal)) return undefined;
  return kinds.includes('controller') ? 'controller' : 'timeout';
}

/** Whether a signal combines a list that is not written out in the call, and so may have been added to. */
const isFilledLater = (source: Source, signal: Node): boolean =>
  originsOf(source, pathOf(source, signal)).some(
    (origin) =>
      origin.kind === 'derived' && isCall(origin.node) && origin.node.arguments[0]?.type !== Kind.ArrayExpression,
  );
