// Makes a listener's code notice a signal that had aborted before the listener was added.
//
//   signal.addEventListener('abort', stop);   // becomes `if (signal.aborted) stop(); else signal.addEventListener(…)`

import { isExecutor } from '../analysis/flow/callers.js';
import { chainedOn } from '../analysis/flow/promises.js';
import { possibleValues } from '../analysis/flow/values.js';
import { listenersOf, registrationsIn, type Registration } from '../analysis/model/aborts/registrations.js';
import { nodesOf, ownNodesOf } from '../analysis/syntax/node-index.js';
import { pathOf, rootNode } from '../analysis/syntax/paths.js';
import type { Source } from '../analysis/syntax/source.js';
import { lineOf, textOf } from '../analysis/syntax/text.js';
import {
  ancestors,
  enclosingFunction,
  isCall,
  isFunction,
  Kind,
  nameOf,
  parametersOf,
  suspends,
  unwrap,
  wrapped,
  type FunctionNode,
  type Node,
} from '../analysis/syntax/tree.js';
import { bisect } from '../lists.js';
import type { Edit } from '../rule.js';
import { replaceArgument, surround } from './arguments.js';
import {
  breakAt,
  freeName,
  insertAfter,
  insertAt,
  insertBefore,
  insertFirst,
  layoutOf,
  startsLine,
  statementAround,
} from './layout.js';
import { endsPlainly, lastStepOfSetUp } from './safety/early-calls.js';
import { earlyExitsOf, startOf } from './safety/early-exits.js';
import { operationAround, planForListener } from './safety/listeners.js';
import { spinningLoop } from './safety/loops.js';
import { Places } from './safety/places.js';
import { Obstacle, together, type Plan } from './safety/plan.js';
import { Rejection } from './safety/rejections.js';
import { functionsRunBy, settlerOf, settlersRunBy } from './safety/settlers.js';
import { accessorOf } from './signals.js';
import { anyOf, offer, type Suggestions } from './suggestion.js';

/** The statement that consists of the registration alone, awaited or not. */
function statementOf({ node }: Registration): Node | undefined {
  const { parent } = wrapped(node);
  const statement = parent?.type === Kind.AwaitExpression ? parent.parent : parent;
  return statement?.type === Kind.ExpressionStatement ? statement : undefined;
}

/** Puts `before` ahead of a statement, within braces where it is the bare body of an `if` or a loop. */
function prepend(source: Source, statement: Node, before: string[], prefix = ''): Edit[] {
  const [start, end] = statement.range;
  if (statementAround(statement) === statement)
    return [
      ...before.map((code) => insertBefore(source, statement, code)),
      ...(prefix ? [insertAt(start, prefix)] : []),
    ];
  return [insertAt(start, `{ ${before.map((code) => `${code}; `).join('')}${prefix}`), insertAt(end, ' }')];
}

const usesThis = (source: Source, fn: FunctionNode): boolean =>
  fn.type !== Kind.ArrowFunctionExpression && nodesOf(source, Kind.ThisExpression, fn).length > 0;

const isBound = (source: Source, listener: Node): boolean =>
  possibleValues(source, listener).some((path) => isCall(rootNode(path)));

/** A name of its own for each registration of a block, so that their repairs can all be applied together. */
function listenerName(source: Source, node: Node, block: Node): string {
  const indexAt = (offset: number): number => bisect(registrationsIn(source), (each) => each.node.range[0] >= offset);
  const earlier = indexAt(node.range[0]) - indexAt(block.range[0]);
  return freeName(source, earlier === 0 ? 'onAbort' : `onAbort${earlier + 1}`, block);
}

/** For `once(signal, 'abort')`, where nothing reads the event that it gives. */
function skipWait(source: Source, registration: Registration, accessor: string): Edit[] | undefined {
  const { node } = registration;
  const statement = statementOf(registration);
  if (statement) return prepend(source, statement, [], `if (!${accessor}aborted) `);
  const next = chainedOn(node);
  const handler = next && nameOf(next.callee) === 'then' ? next.arguments[0] : undefined;
  // A bracket at the start of a statement could join the line above.
  if (!isFunction(handler) || handler.params.length > 0 || statementAround(node)?.range[0] === node.range[0])
    return undefined;
  return surround(node, `(${accessor}aborted ? Promise.resolve([]) : `, ')');
}

/** Makes `if (signal.aborted) listener(); else …` of a registration. */
function actAtOnce(source: Source, registration: Registration): Plan | undefined {
  const { kind, node, signal, listener } = registration;
  const [statement, accessor] = [statementOf(registration), accessorOf(source, signal)];
  if (!listener)
    return kind === 'once' && accessor
      ? (spinningLoop(new Places(source), node) ?? skipWait(source, registration, accessor))
      : undefined;
  if (!statement?.parent || !accessor) return undefined;

  const functions = listenersOf(source, registration);
  const last = lastStepOfSetUp(source, registration, statement);
  const isReject = settlerOf(source, listener)?.rejects === true;
  const isCallable = isReject || (functions.length > 0 && functions.every((fn) => parametersOf(fn).length === 0));
  const byHand = 'Check `aborted` before the work starts, and end the function there as an abort would.';
  if (!last)
    return new Obstacle(
      'The listener acts on work that starts only later, so a call of it at once would stop nothing.',
      byHand,
    );
  if (!isCallable)
    return new Obstacle('The listener takes an event, or cannot be read, so it cannot be called by hand.', byHand);
  if (!endsPlainly(source, registration))
    return new Obstacle('A call of the listener at once may end the work with a partial result, or with none.', byHand);
  const harm = planForListener(source, node, listener, { isKnown: true });
  if (harm instanceof Obstacle) return harm;
  const text = textOf(source, listener);
  // Moving a listener that starts on a line of its own would spoil the indentation of its body.
  const isMovable = !text.includes('\n') || lineOf(source, listener) === lineOf(source, statement);
  if (isFunction(listener) ? !isMovable : isCall(unwrap(listener))) return undefined;
  const name = isFunction(listener) ? listenerName(source, node, statement.parent) : text;
  const naming = isFunction(listener)
    ? { before: [`const ${name} = ${text}`], edits: [replaceArgument(source, listener, name)] }
    : { before: [], edits: [] };

  // An abort calls a function with the signal as `this`. A method that is added unbound is broken as it is.
  const needsThis = functions.some((fn) => usesThis(source, fn));
  if (needsThis && unwrap(listener).type === Kind.MemberExpression && !isBound(source, listener)) return undefined;
  const receiver =
    needsThis && unwrap(listener).type !== Kind.MemberExpression
      ? `.call(${textOf(source, signal)})`
      : `(${isReject ? `${accessor}reason` : ''})`;
  const call = `if (${accessor}aborted) ${name}${receiver}`;
  // After an `else`, a call of many lines would have to be indented anew.
  const isLong = startsLine(source, listener);
  if (last !== statement || (isLong && statementAround(statement) === statement))
    return [...prepend(source, statement, naming.before), ...naming.edits, insertAfter(source, last, call)];
  const gap = statementAround(statement) === statement ? breakAt(source, statement) : ' ';
  const branch = `${call}${gap === ' ' ? ';' : layoutOf(source).semicolon}${gap}else `;
  return [...prepend(source, statement, naming.before, branch), ...naming.edits];
}

/** Whether a function calls anything before `place`, which a throw there would leave running. */
const startsWorkBefore = (source: Source, fn: FunctionNode, place: Node): boolean =>
  [...ownNodesOf(source, Kind.CallExpression, fn), ...ownNodesOf(source, Kind.NewExpression, fn)].some(
    ({ range }) => range[1] <= place.range[0],
  );

/** Adds `signal.throwIfAborted()` before any work has started, where a throw becomes the rejection of a promise. */
function throwFirst(source: Source, registration: Registration): Plan | undefined {
  const { node, signal, listener } = registration;
  const fn = enclosingFunction(node);
  if (!fn || fn.async === isExecutor(fn)) return undefined;
  // A listener that resolves, sets a flag or rejects with an error of its own gives an abort another meaning.
  const settlers = listener ? settlersRunBy(source, listener) : [];
  const hasOwnError = (listener ? functionsRunBy(source, listener) : []).some(
    (each) =>
      nodesOf(source, Kind.NewExpression, each).length + nodesOf(source, Kind.AssignmentExpression, each).length > 0,
  );
  if (!listener || hasOwnError || settlers.some(({ rejects }) => !rejects)) return undefined;

  const waitsBefore = earlyExitsOf(source, fn).some((each) => suspends(each) && each.range[0] < node.range[0]);
  const statement = statementOf(registration);
  const isAtTop = !statement || startsWorkBefore(source, fn, statement);
  const accessor = accessorOf(source, signal, isAtTop ? fn.body : signal);
  const isParameter = [...ancestors(node)].some(
    (above) =>
      isFunction(above) &&
      source.scopeManager
        .getDeclaredVariables(above)
        .some((each) => each === pathOf(source, signal).root && textOf(source, signal).startsWith(each.name)),
  );
  const isUnconditional = (statement ?? wrapped(node)).parent === fn.body || fn.body === wrapped(node);
  if (!accessor || (isAtTop && (waitsBefore || !isParameter || !isUnconditional))) return undefined;
  // An executor that throws does not get to listen to work that was started around it.
  const outer = isExecutor(fn) ? enclosingFunction(fn) : undefined;
  const listensToWork = isExecutor(fn) && ownNodesOf(source, Kind.CallExpression, fn).length > 1;
  if (listensToWork && outer && (startsWorkBefore(source, outer, fn) || textOf(source, fn).includes('.then(')))
    return undefined;

  const check = `${accessor}throwIfAborted()`;
  // Where the listener rejects, an abort takes this way already.
  const rejection = new Rejection(operationAround(source, node, outer ?? fn), undefined, {
    isKnown: settlers.length > 0,
  });
  return together(
    () => rejection.thrownAt(isAtTop ? startOf(fn.body) : statement),
    () => (isAtTop ? insertFirst(source, fn.body, check) : prepend(source, statement, [check])),
  );
}

export const checkMessages = {
  callListener: 'Call the listener at once if the signal has aborted.',
  skipWait: 'Do not wait if the signal has aborted.',
  throwFirst: 'Throw if the signal has aborted.',
};

export const repairCheck = (source: Source, registration: Registration): Suggestions<typeof checkMessages> =>
  anyOf<keyof typeof checkMessages>(
    offer(
      source,
      'stops-more',
      { messageId: registration.listener ? 'callListener' : 'skipWait' },
      actAtOnce(source, registration),
    ),
    offer(source, 'stops-more', { messageId: 'throwFirst' }, throwFirst(source, registration)),
  );
