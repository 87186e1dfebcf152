// Is a listener still needed when its operation has ended? It is if what it stops may go on, or can still be reached.
//
//   signal.addEventListener('abort', () => socket.destroy());
//   await socket.handshake();
//   return new Session(socket);   // removing the listener here would leave the session with no way to abort

import { isExecutor } from '../../analysis/flow/callers.js';
import { settlingUses } from '../../analysis/flow/promises.js';
import type { Duty } from '../../analysis/leaks/duty.js';
import { removalsOf } from '../../analysis/leaks/removals.js';
import { followsAbort } from '../../analysis/model/aborts/abort-tests.js';
import { natureOf } from '../../analysis/model/signals/recognition.js';
import { handlingOf } from '../../analysis/model/work/result-handling.js';
import { shapeOf } from '../../analysis/model/work/signal-takers.js';
import { parameterOf, readsOf } from '../../analysis/syntax/bindings.js';
import { ownNodesOf, returnedBy } from '../../analysis/syntax/node-index.js';
import { parameterAt, rootVariable } from '../../analysis/syntax/paths.js';
import type { Source } from '../../analysis/syntax/source.js';
import { excerptOf } from '../../analysis/syntax/text.js';
import {
  ancestors,
  callOf,
  callTaking,
  contains,
  enclosingFunction,
  isCall,
  isCallTo,
  Kind,
  memberOn,
  unwrap,
  wrapped,
  type FunctionNode,
  type Node,
} from '../../analysis/syntax/tree.js';
import { conventions } from '../../known-apis/conventions.js';
import { platform } from '../../known-apis/platform.js';
import { Obstacle } from '../safety/plan.js';
import { functionsRunBy } from '../safety/settlers.js';
import type { Target } from '../safety/targets.js';

import { statementAround } from '../layout.js';
import { escapes, escapesInError } from './escapes.js';
import { mayKeepRunning, seesEndOf } from './running-work.js';
import { ListenerContext, type Span } from './listener-context.js';

/** Whether a statement does nothing but undo the duty, by itself or through a function of the file. */
function removes(source: Source, duty: Duty, statement: Node): boolean {
  const call = statement.type === Kind.ExpressionStatement ? unwrap(statement.expression) : undefined;
  const functions = isCall(call) ? functionsRunBy(source, call.callee) : [];
  return removalsOf(source, duty).nodes.some(
    (removal) => removal === call || functions.some((fn) => contains(fn, removal)),
  );
}

/** Whether a block around a place, in its function, has a removal before it. With `mayFollow`, after it will do too. */
export const hasRemovalAround = (source: Source, duty: Duty, place: Node, mayFollow = false): boolean =>
  [...ancestors(place)].some(
    (block) =>
      block.type === Kind.BlockStatement &&
      enclosingFunction(block) === enclosingFunction(place) &&
      block.body.some((each) => (mayFollow || each.range[1] <= place.range[0]) && removes(source, duty, each)),
  );

/** Whether the code itself removes the listener before each success, which shows that it is not needed after one. */
function isRemovedOnSuccess(context: ListenerContext): boolean {
  const [source, { fn, maker }] = [context.source, context.span];
  const isRemovedAt = (success: Node): boolean => hasRemovalAround(source, context.duty, success, maker !== undefined);
  if (maker) {
    const successes = settlingUses(source, maker, 'resolve').filter(
      ({ node }) => !context.onAbort.some((each) => contains(each, node)),
    );
    return successes.length > 0 && successes.every((use) => use.kind === 'called' && isRemovedAt(use.call));
  }
  const own = statementAround(context.duty.node)?.parent;
  const body = context.duty.kind === 'timer' && own ? own : context.home === fn ? fn.body : context.home;
  const returns = ownNodesOf(source, Kind.ReturnStatement, fn).filter(
    (each) => each.range[0] > context.duty.node.range[0] && contains(body, each),
  );
  return (
    body.type === Kind.BlockStatement &&
    body.body.some((statement) => removes(source, context.duty, statement)) &&
    returns.every((each) => followsAbort(source, each) || isRemovedAt(each))
  );
}

/** Whether the operation hands on, or calls later, a function that it was given, as a subscription does. */
function callsBackItsCaller(context: ListenerContext): boolean {
  const source = context.source;
  return source.scopeManager.getDeclaredVariables(context.span.fn).some((variable) => {
    if (!parameterOf(source, variable)) return false;
    return readsOf(variable).some((read) => {
      const taker = callTaking(read);
      const isHandler = taker && isCallTo(taker, conventions.subscribe) && taker.arguments.at(-1) === wrapped(read);
      return (
        isHandler === true ||
        callOf(read) !== undefined ||
        (taker !== undefined && shapeOf(source, read) === 'function')
      );
    });
  });
}

/** Whether the listener's act on something that others have too is about this operation alone. */
function concernsOnlyThis(context: ListenerContext, target: Target): boolean {
  const source = context.source;
  const { node, path, verb = '' } = target;
  const isEntry = platform.findsOrRemoves.test(verb) || conventions.unsubscribe.test(verb);
  if (isEntry) return context.settles && !callsBackItsCaller(context);
  const parameter = parameterAt(source, path);
  if (!parameter || isExecutor(parameter.fn) || natureOf(source, node) === 'controller') return false;
  const isWaitedFor = (read: Node): boolean => {
    const member = memberOn(read);
    return (
      member !== undefined &&
      !context.onAbort.some((fn) => contains(fn, read)) &&
      ['awaited', 'raced'].includes(handlingOf(source, member))
    );
  };
  const variable = rootVariable(path);
  const isCalledOff = conventions.callsOff.test(verb) && variable !== undefined && readsOf(variable).some(isWaitedFor);
  return (isCalledOff || seesEndOf(context, target)) && !escapes(context, [target]);
}

/** Why an abort after the end of the span may still have something to stop. In doubt, it may. */
export function whyStillNeeded(source: Source, duty: Duty, span: Span): Obstacle | undefined {
  const context = new ListenerContext(source, duty, span);
  const made: Target[] = duty.givesSignal ? [{ node: duty.node, path: { root: duty.node, keys: [] } }] : [];
  const own = [...made, ...context.targets.filter(({ path }) => context.isOwn(path))];
  const because = (target: Target | undefined, fate: string): Obstacle | undefined => {
    const [thing, verb] = duty.kind === 'timer' ? ['timer', 'Clear'] : ['listener', 'Remove'];
    const name = target && `\`${excerptOf(source, target.node)}\``;
    return name === undefined
      ? undefined
      : new Obstacle(
          `The ${thing} may still be needed after the function has ended: it acts on ${name}, ${fate}.`,
          `${verb} it where that work really ends. If the work does end with the function, do so in a \`finally\`.`,
        );
  };
  if (own.length > 0 && escapesInError(context, own)) return because(own[0], 'whose work an error can still lead to');
  if (isRemovedOnSuccess(context)) return undefined;
  return (
    because(
      context.targets.find((target) => !own.includes(target) && !concernsOnlyThis(context, target)),
      'which other code has too',
    ) ??
    because(
      own.find((target) => mayKeepRunning(context, target)),
      'which may go on by itself',
    ) ??
    because(
      own.find((target) => escapes(context, [target])) ??
        (own.length > 1 && escapes(context, own) ? own[0] : undefined),
      'whose work may be handed on or returned',
    )
  );
}

/** Whether what a function's promise gives can reach what the listener stops. */
export function resultReachesWork(source: Source, duty: Duty, fn: FunctionNode): boolean {
  const context = new ListenerContext(source, duty, { fn });
  const reach = context.reachOf(context.targets.filter(({ path }) => context.isOwn(path)));
  const isLater = (value: Node): boolean => !fn.async && !isCall(unwrap(value));
  return returnedBy(source, fn).some((value) => !isLater(value) && reach.fromOutcome(value));
}
