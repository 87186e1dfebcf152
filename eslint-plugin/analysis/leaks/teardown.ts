import { exitsOf } from '../flow.js';
import { followsAbort, saysAborted } from '../guards.js';
import { globalOf } from '../imports.js';
import { nodesOf, ownNodesOf, returnedBy } from '../nodes.js';
import {
  functionsOf,
  isOnThis,
  mentionsIn,
  pathOf,
  possiblePaths,
  resolve,
  rootNode,
  rootVariable,
  samePath,
  type Path,
} from '../paths.js';
import {
  answersAbort,
  isDeferred,
  isRace,
  promiseExecutedBy,
  promiseUses,
  registers,
  settlingUses,
} from '../promises.js';
import { listenersOf } from '../registrations.js';
import { natureOf } from '../signals.js';
import { textOf, type Source } from '../source.js';
import {
  callTaking,
  contains,
  enclosingFunction,
  functionName,
  isCall,
  isFunction,
  keyOf,
  Kind,
  methodOf,
  nameOf,
  unwrap,
  type Call,
  type FunctionNode,
  type Node,
} from '../syntax.js';
import { usesOf } from '../uses.js';
import type { Duty } from './duty.js';
import type { Ending } from './endings.js';
import { subscribedEvent } from './hooks.js';
import { roundAround } from './lifetime.js';
import { allCallsOf, isConstructor, iterationOf, streamStartedBy, type Level } from './operation.js';
import { settlingsOf, type Settling } from './settling.js';

/** A use of `resolve` or `reject` by which the operation in `fn` ends with no abort. */
function settledAt(source: Source, duty: Duty, fn: FunctionNode): Ending | undefined {
  const { at, endings } = settlingsOf(source, duty, fn);
  const listeners = listenersOf(source, duty);
  const isLive = ({ use, through }: Settling): boolean => {
    if (typeof through !== 'string')
      return !followsAbort(source, use.node) && !(listeners.includes(through) && registers(source, use));
    return (
      !followsAbort(source, use.node) &&
      !(use.kind === 'called' && enclosingFunction(use.call) === fn && use.call.range[1] < duty.node.range[0])
    );
  };
  if (!endings.some(isLive)) return undefined;
  const direct = [...at.values()].flat().filter((each) => typeof each.through === 'string' && isLive(each));
  const unrelated = direct.filter(({ use }) => !listeners.some((listener) => contains(listener, use.node)));
  const named = unrelated.find(({ through }) => through === 'resolve') ?? unrelated[0] ?? direct[0];
  return named && { kind: named.through === 'reject' ? 'reject' : 'resolve', node: named.use.node };
}

/** What can drop a promise that only the abort settles. Awaiting it by itself cannot. */
function dropOfAbortPromise(
  source: Source,
  promise: Node,
  keys: string[],
  rejects: boolean,
  depth = 0,
): Ending | undefined {
  for (const use of promiseUses(source, promise, keys)) {
    if (use.kind === 'passed' && (isRace(use.call) || (methodOf(use.call)?.name === 'push' && use.keys.length === 0)))
      return { kind: 'race', node: use.call };
    if (use.keys.length > 0) continue;
    // A wrapper whose result is returned is taken to give back the promise.
    const isWrapped = use.kind === 'passed' && usesOf(source, use.call).some(({ kind }) => kind === 'returned');
    if (isWrapped && depth < 3) return dropOfAbortPromise(source, use.call, [], rejects, depth + 1);
    if (use.kind !== 'returned') continue;
    const calls = usesOf(source, use.fn).flatMap((each) => (each.kind === 'called' && depth < 3 ? each.call : []));
    const ending = calls.map((call) => dropOfAbortPromise(source, call, [], rejects, depth + 1)).find(Boolean);
    if (ending) return ending;
    // A promise that can only reject is of no use but in a race. One that resolves is as likely to be awaited.
    if (rejects && !allCallsOf(source, use.fn)) return { kind: 'result', node: use.node };
  }
  return undefined;
}

/** Whether a value is a promise that only an abort settles. */
function isAbortPromise(source: Source, expression: Node): boolean {
  const path = pathOf(source, expression);
  const made = rootNode(path);
  if (!isCall(made)) return false;
  const executor = made.arguments[0] && unwrap(made.arguments[0]);
  const maker = isFunction(executor) && promiseExecutedBy(executor) ? executor : isDeferred(made) ? made : undefined;
  if (!maker)
    return (
      /^(once|aborted|(waitFor|until|when)Abort\w*)$/i.test(nameOf(made.callee) ?? '') &&
      /abort/i.test(textOf(source, made))
    );
  return (['resolve', 'reject'] as const).every((which) =>
    settlingUses(source, maker, which).every((use) => answersAbort(source, use)),
  );
}

/** The end of a function that waits for something other than the abort after the registration. */
function endAfterWait(source: Source, { fn, anchor }: Level): Ending | undefined {
  if (!fn.async && !fn.generator) return undefined;
  const [before, registered, waited] = [1, 2, 4];
  const exits = exitsOf(fn, before, {
    join: (a, b) => a | b,
    after(node, state) {
      if (node === anchor) return registered | (state & waited);
      const waits =
        node.type === Kind.AwaitExpression ||
        node.type === Kind.YieldExpression ||
        (node.type === Kind.ForOfStatement && node.await);
      if (!waits || state === before) return state;
      return node.type === Kind.AwaitExpression && isAbortPromise(source, node.argument)
        ? before
        : (state & before) | waited;
    },
    assume: (test, holds, state) => (saysAborted(source, test, holds) ? before : state),
  }).filter(({ state }) => state & waited);
  return (
    exits.findLast(({ kind }) => kind === 'return' || kind === 'end') ?? exits.find(({ kind }) => kind === 'yield')
  );
}

const canEnd = /promise|stream|iter|readable|writable|observable|^done$|^result$|^p$/i;

/** Whether a returned value is a thing that can end, or be dropped, before the abort. */
function endsSooner(source: Source, duty: Duty, fn: FunctionNode, value: Node): boolean {
  const expression = unwrap(value);
  if (expression === duty.node) return false;
  const nature = natureOf(source, expression);
  if (nature === 'signal' || nature === 'controller' || canEnd.test(nameOf(expression) ?? '')) return true;
  if (cancelledBy(source, duty).some((path) => samePath(path, pathOf(source, expression)) && !isOnThis(path)))
    return true;
  return possiblePaths(source, pathOf(source, expression)).some((path) => {
    const node = path.keys.length === 0 ? rootNode(path) : undefined;
    if (node?.type === Kind.ObjectExpression) {
      return node.properties.some(
        (each) =>
          each.type === Kind.Property &&
          (/^(signal|controller|promise|stream|next|\[Symbol\.\w+\])$/.test(keyOf(each) ?? '') ||
            (/^(dispose|unsubscribe|cleanup|clear)$/.test(keyOf(each) ?? '') &&
              undoesTheSame(source, duty, each.value))),
      );
    }
    if (isFunction(node)) return undoesTheSame(source, duty, node);
    if (node?.type === Kind.NewExpression)
      return canEnd.test(nameOf(node.callee) ?? '') || nameOf(node.callee) === 'Response';
    if (node?.type !== Kind.CallExpression) return false;
    if (globalOf(source, node.callee) === 'Object.assign')
      return node.arguments.some((each) => endsSooner(source, duty, fn, each));
    const startsWork =
      /^(then|catch|finally|fetch|race|all|pipeThrough|pipeTo)$/.test(nameOf(node.callee) ?? '') ||
      functionsOf(source, node.callee).some((each) => each.async || each.generator);
    return startsWork || (node === expression && (fn.async || isRelayedTo(source, duty, node)));
  });
}

/** What the listener cancels. What it merely closes or stops, such as a server, may be meant to last. */
export const cancelledBy = (source: Source, duty: Duty): Path[] =>
  listenersOf(source, duty)
    .flatMap((fn) => nodesOf(source, Kind.CallExpression, fn))
    .flatMap((call) => methodOf(call) ?? [])
    .flatMap(({ object, name }) => (/^(abort|cancel|destroy|kill)$/.test(name) ? pathOf(source, object) : []));

/** Whether `work` is given something that the listener cancels, such as the signal of a controller. */
function isRelayedTo(source: Source, duty: Duty, work: Node): boolean {
  const cancelled = cancelledBy(source, duty);
  return mentionsIn(source, work).some((path) => cancelled.some((other) => samePath(path, other)));
}

/** Whether a function that the caller gets ends the work as the listener does, and so can end it sooner. */
function undoesTheSame(source: Source, duty: Duty, value: Node): boolean {
  const listeners = listenersOf(source, duty);
  const callsIn = (fn: FunctionNode): string[] =>
    nodesOf(source, Kind.CallExpression, fn).map(({ callee }) => textOf(source, callee));
  const byListener = new Set(listeners.flatMap(callsIn));
  const isCalledByListener = (fn: FunctionNode): boolean =>
    usesOf(source, fn).some((use) => use.kind === 'called' && listeners.some((each) => contains(each, use.call)));
  return functionsOf(source, value).some(
    (fn) =>
      fn.params.length === 0 &&
      (listeners.includes(fn) ||
        isCalledByListener(fn) ||
        (callsIn(fn).length > 0 && callsIn(fn).every((callee) => byListener.has(callee)))),
  );
}

/** A timer of `fn` that the listener clears: when it fires, the work is over. */
function timerCleared(source: Source, duty: Duty, fn: FunctionNode): Node | undefined {
  return listenersOf(source, duty)
    .flatMap((listener) => nodesOf(source, Kind.CallExpression, listener))
    .flatMap(({ callee, arguments: [timer] }) =>
      timer && globalOf(source, callee) === 'clearTimeout' ? (resolve(source, timer) ?? []) : [],
    )
    .find((timer) => timer.type === Kind.CallExpression && ownNodesOf(source, Kind.CallExpression, fn).includes(timer));
}

/** Where `fn` subscribes to the end of a resource that the listener acts on, or has that end run the listener. */
function closingWatched(source: Source, duty: Duty, fn: FunctionNode): Node | undefined {
  const listeners = listenersOf(source, duty);
  const actedOn = listeners.flatMap((listener) => mentionsIn(source, listener.body));
  return ownNodesOf(source, Kind.CallExpression, fn).find((call) => {
    const [method, callback] = [methodOf(call), call.arguments[1]];
    if (
      !method ||
      !callback ||
      !/^(close|end|finish|exit)$/.test(subscribedEvent(source, call) ?? '') ||
      nameOf(method.object) === 'process'
    )
      return false;
    const resource = pathOf(source, method.object);
    return (
      actedOn.some((path) => samePath(path, resource)) ||
      mentionsIn(source, callback).some((path) => listeners.some((listener) => path.root === listener))
    );
  });
}

/** Whether `fn` handles one request or connection, and the listener is about that one. */
function servesOneClient(source: Source, duty: Duty, fn: FunctionNode): boolean {
  const isServer = (call: Call): boolean =>
    /^create(Secure)?Server$/.test(nameOf(call.callee) ?? '') ||
    /^(request|connection|upgrade)$/.test(subscribedEvent(source, call) ?? '');
  const isHandler =
    /^_?(res|response|reply)$/.test(nameOf(fn.params[1] ?? fn) ?? '') ||
    usesOf(source, fn).some((use) => use.kind === 'passed' && isServer(use.call));
  const isLocal = (path: Path): boolean => {
    const declaration = rootNode(path) ?? rootVariable(path)?.identifiers[0];
    return declaration !== undefined && contains(fn, declaration);
  };
  return isHandler && listenersOf(source, duty).some((listener) => mentionsIn(source, listener.body).some(isLocal));
}

/** Whether a class shows that its objects come to an end: by a base class, a result, or a way to finish. */
function hasAnEnd(source: Source, body: Node | undefined): boolean {
  if (body?.type !== Kind.ClassBody) return false;
  const declared = body.body.flatMap((member) =>
    member.type === Kind.MethodDefinition || member.type === Kind.PropertyDefinition ? (keyOf(member) ?? []) : [],
  );
  const assigned = nodesOf(source, Kind.AssignmentExpression, body).flatMap(({ left }) => nameOf(left) ?? []);
  return (
    body.parent.superClass !== null ||
    [...declared, ...assigned].some((name) =>
      /^[_#]?(close|stop|end|then|result)|dispose|destroy|terminate|cancel|finish|release|clean|complete|done|promise|defer/i.test(
        name,
      ),
    )
  );
}

function endingOfFunction(source: Source, duty: Duty, level: Level): Ending | undefined {
  const { fn, anchor } = level;
  const returned = iterationOf(fn) ? [] : returnedBy(source, fn).filter((value) => value.range[1] > anchor.range[0]);
  const host = callTaking(fn);
  if (/^(use(Layout)?Effect|(create)?observable|watchEffect)$/i.test(nameOf(host?.callee ?? fn) ?? ''))
    return { kind: 'teardown', node: returned.at(-1) ?? host ?? fn };
  // What a function sets up and does not hand back is meant to last, even if setting it up takes a wait.
  const setsUp =
    returned.length === 0 &&
    !fn.generator &&
    /^[_#]?(init(iali[sz]e)?|start|setup|listen|activate)$/i.test(functionName(fn) ?? '');
  const ending = (setsUp ? undefined : endAfterWait(source, level)) ?? settledAt(source, duty, fn);
  if (ending) return ending;
  const result = streamStartedBy(fn) ?? returned.find((value) => endsSooner(source, duty, fn, value));
  if (result) return { kind: fn.async ? 'return' : 'result', node: result };
  if (isConstructor(fn) && hasAnEnd(source, fn.parent.parent)) return { kind: 'instance', node: fn };
  const timer = timerCleared(source, duty, fn);
  if (timer) return { kind: 'timer', node: timer };
  const closing = closingWatched(source, duty, fn);
  if (closing) return { kind: 'close', node: closing };
  if (servesOneClient(source, duty, fn)) return { kind: 'served', node: fn };
  const relayed = ownNodesOf(source, Kind.CallExpression, fn).find(
    (call) => /^(then|fetch)$/.test(nameOf(call.callee) ?? '') && isRelayedTo(source, duty, call),
  );
  return relayed && { kind: 'success', node: relayed };
}

/**
 * For a duty that nothing discharges: an ending that leaves the listener behind.
 * There is none where the listener is the teardown, and the abort the only way in which the work ends.
 */
export function endingBeforeAbort(source: Source, duty: Duty, levels: Level[]): Ending | undefined {
  if (duty.kind === 'once') {
    const ending = dropOfAbortPromise(source, duty.node, [], false);
    if (ending || promiseUses(source, duty.node).some(({ kind }) => kind === 'awaited' || kind === 'returned'))
      return ending;
  }
  const loop = roundAround(source, duty.node);
  const round: Ending | undefined = loop && { kind: 'round', node: loop };
  for (const level of levels) {
    const promise = promiseExecutedBy(level.fn);
    if (promise) {
      const rejects = settlingUses(source, level.fn, 'resolve').length === 0;
      const ending = settledAt(source, duty, level.fn) ?? dropOfAbortPromise(source, promise, [], rejects);
      if (ending || promiseUses(source, promise).some(({ kind }) => kind === 'awaited' || kind === 'returned'))
        return ending;
    } else {
      const ending = round ?? endingOfFunction(source, duty, level);
      if (ending) return ending;
    }
  }
  return round;
}
