// Does whatever runs a function throw its result away?
//
//   setTimeout(() => { return cleanUp; }, 300);   // yes: nothing gets `cleanUp`

import { conventions } from '../../known-apis/conventions.js';
import { lifecycle } from '../../known-apis/frameworks.js';
import { platform } from '../../known-apis/platform.js';
import type { Source } from '../syntax/source.js';
import { isCallTo, Kind, nameOf, wrapped, type FunctionNode, type Node } from '../syntax/tree.js';
import { finalUsesOf } from './final-uses.js';
import { chainedOn } from './promises.js';
import type { Use } from './uses.js';

/**
 * Whether a value is the handler of an event in JSX. A component may wait for a handler, but hardly for that of a
 * click.
 */
function handlesEventInMarkup({ parent }: Node): boolean {
  const attribute = parent?.type === Kind.JSXExpressionContainer ? parent.parent : undefined;
  if (attribute?.type !== Kind.JSXAttribute || attribute.name.type !== Kind.JSXIdentifier) return false;
  const { name: tag } = attribute.parent;
  const isElement = tag.type === Kind.JSXIdentifier && tag.name === tag.name.toLowerCase();
  return (isElement ? conventions.handler : conventions.inputHandler).test(attribute.name.name);
}

/**
 * Whether a use gives a function to a timer, an event or a framework that ignores its result, or at least a promise.
 */
export function ignoresResult(use: Use, isPromise: boolean): boolean {
  if (use.keys.length > 0) return false;
  if (use.kind === 'stored') return lifecycle.methods.test(use.key);
  if (use.kind !== 'passed') return handlesEventInMarkup(use.node);
  const ignoring = [platform.timer, conventions.subscribe, lifecycle.dropsResult];
  if (isPromise) ignoring.push(lifecycle.takesCleanUp);
  return nameOf(use.call.callee) === 'forEach' || ignoring.some((names) => isCallTo(use.call, names));
}

/** Whether an expression is there only for what it does, as a statement or after `void`. */
export function isDropped(expression: Node): boolean {
  const { parent } = wrapped(expression);
  return (
    parent?.type === Kind.ExpressionStatement || (parent?.type === Kind.UnaryExpression && parent.operator === 'void')
  );
}

/** The same for the value of a call, which may be awaited first, or have a `catch` or `finally` chained on it. */
function isValueDropped(call: Node): boolean {
  const [next, { parent }] = [chainedOn(call), wrapped(call)];
  if (next) return nameOf(next.callee) !== 'then' && isValueDropped(next);
  return isDropped(parent?.type === Kind.AwaitExpression ? parent : call);
}

function isResultDropped(source: Source, fn: FunctionNode): boolean {
  const uses = finalUsesOf(source, fn);
  const drops = (use: Use): boolean =>
    use.kind === 'called' || (use.kind === 'passed' && isCallTo(use.call, platform.continuation))
      ? isValueDropped(use.call)
      : ignoresResult(use, fn.async);
  return uses.length > 0 && uses.every(drops);
}

/** Whether nothing can call a closure: it is not used, or is only returned to code that throws it away. */
export const neverRuns = (source: Source, closure: FunctionNode): boolean =>
  closure.parent.type !== Kind.MethodDefinition &&
  closure.parent.type !== Kind.PropertyDefinition &&
  finalUsesOf(source, closure).every((use) =>
    use.kind === 'returned' ? isResultDropped(source, use.fn) : use.kind === 'read' && isValueDropped(use.node),
  );
