// Is a listener still needed when its operation has ended? It is if what it stops may go on, or can still be reached.
//
//   signal.addEventListener('abort', () => socket.destroy());
//   await socket.handshake();
//   return new Session(socket);   // removing the listener here would leave the session with no way to abort

import { isExecutor } from '../../analysis/flow/callers.js';
import { subscribedEvent } from '../../analysis/flow/events.js';
import { settlingUses } from '../../analysis/flow/promises.js';
import { functionsOf } from '../../analysis/flow/values.js';
import type { Duty } from '../../analysis/leaks/duty.js';
import { removalsOf } from '../../analysis/leaks/removals.js';
import { followsAbort } from '../../analysis/model/aborts/abort-tests.js';
import { natureOf } from '../../analysis/model/signals/recognition.js';
import { carriesSignal } from '../../analysis/model/signals/carriers.js';
import { handlingOf } from '../../analysis/model/work/result-handling.js';
import { shapeOf, takerOf } from '../../analysis/model/work/signal-takers.js';
import { parameterOf, readsOf, variableOf, writesOf } from '../../analysis/syntax/bindings.js';
import { globalOf } from '../../analysis/syntax/imports.js';
import { nodesOf, ownNodesOf, returnedBy } from '../../analysis/syntax/node-index.js';
import { parameterAt, pathOf, rootNode, rootVariable, type Path } from '../../analysis/syntax/paths.js';
import type { Source } from '../../analysis/syntax/source.js';
import {
  ancestors,
  callOf,
  callTaking,
  contains,
  enclosingFunction,
  isCall,
  isCallTo,
  isFunction,
  isLoop,
  keyOf,
  Kind,
  memberOn,
  methodOf,
  nameOf,
  stringOf,
  unwrap,
  withoutAwait,
  wrapped,
  type Call,
  type FunctionNode,
  type Node,
} from '../../analysis/syntax/tree.js';
import { conventions, longRunningWork } from '../../known-apis/conventions.js';
import { platform } from '../../known-apis/platform.js';
import { defaultSettings } from '../../settings.js';
import { promisesPlainData } from '../safety/plain-data.js';
import { Reach } from '../safety/reach.js';
import { isLogging, isMadeForEffect, isUndoing } from '../safety/releases.js';
import { functionsRunBy, settlerOf, settlersRunBy } from '../safety/settlers.js';
import { functionsOnAbort, targetsOf, type Target } from '../safety/targets.js';

/** The part of a function whose end would remove the listener. */
export interface Span {
  fn: FunctionNode;
  /** The promise that gets the `.finally`. With none, the span is the rest of the function, or of the loop's round. */
  promise?: Node;
  /** The executor of that promise, or the call that made its `resolve`. */
  maker?: FunctionNode | Call;
}

class Operation {
  readonly #source: Source;
  readonly #duty: Duty;
  readonly #span: Span;
  /** The function, or the body of the loop that registers in each round. What is made within it is the operation's own. */
  readonly #home: Node;
  readonly #onAbort: FunctionNode[];
  readonly #targets: Target[];
  /** Whether the listener ends the operation, and so is about that and not about what comes after. */
  readonly #settles: boolean;

  constructor(source: Source, duty: Duty, span: Span) {
    this.#source = source;
    this.#duty = duty;
    this.#span = span;
    const loop = [...ancestors(span.promise ?? duty.node)].find((above) => isLoop(above) || above === span.fn);
    this.#home = loop && isLoop(loop) ? loop.body : span.fn;
    this.#onAbort = functionsOnAbort(source, duty);
    const all = targetsOf(source, duty);
    // To settle a promise that has been settled, or that has lost its race, does nothing.
    const isSpent = ({ node }: Target): boolean => {
      const maker = settlerOf(source, node)?.maker;
      return maker !== undefined && (contains(maker, duty.node) || maker === span.maker);
    };
    this.#targets = all.filter((target) => !isSpent(target));
    this.#settles = all.some(({ node }) => settlerOf(source, node));
  }

  #nodes<K extends Kind>(kind: K): ReturnType<typeof nodesOf<K>> {
    const isOnAbort = (node: Node): boolean => this.#onAbort.some((fn) => contains(fn, node));
    return nodesOf(this.#source, kind, this.#home).filter((node) => !isOnAbort(node));
  }

  #isOwn(path: Path): boolean {
    const variable = rootVariable(path);
    const origin = variable ? variable.identifiers[0] : rootNode(path);
    if (!origin || !contains(this.#home, origin)) return false;
    if (!variable) return true;
    // A variable that is assigned twice, or chosen from a list, may hold something from outside.
    return writesOf(this.#source, variable).every(
      (write) => write.kind === 'value' && write.keys.length === 0 && !this.#isFromOutside(write.value),
    );
  }

  #isFromOutside(value: Node): boolean {
    const { root } = pathOf(this.#source, value);
    return typeof root === 'string' || 'defs' in root || !contains(this.#home, root);
  }

  /** Whether the code itself removes the listener before each success, which shows that it is not needed after one. */
  #isRemovedOnSuccess(): boolean {
    const [source, { fn, maker }] = [this.#source, this.#span];
    const removals = removalsOf(source, this.#duty).nodes;
    const removes = (statement: Node): boolean => {
      const call = statement.type === Kind.ExpressionStatement ? unwrap(statement.expression) : undefined;
      const functions = isCall(call) ? functionsRunBy(source, call.callee) : [];
      return removals.some((removal) => removal === call || functions.some((each) => contains(each, removal)));
    };
    const isRemovedAt = (success: Node): boolean =>
      [...ancestors(success)].some(
        (block) =>
          block.type === Kind.BlockStatement &&
          enclosingFunction(block) === enclosingFunction(success) &&
          block.body.some((each) => removes(each) && (maker !== undefined || each.range[1] <= success.range[0])),
      );
    if (maker) {
      const successes = settlingUses(source, maker, 'resolve').filter(
        ({ node }) => !this.#onAbort.some((each) => contains(each, node)),
      );
      return successes.length > 0 && successes.every((use) => use.kind === 'called' && isRemovedAt(use.call));
    }
    const body = this.#home === fn ? fn.body : this.#home;
    const returns = ownNodesOf(source, Kind.ReturnStatement, fn).filter(
      ({ range }) => range[0] > this.#duty.node.range[0],
    );
    return (
      body.type === Kind.BlockStatement &&
      body.body.some(removes) &&
      returns.every((each) => followsAbort(source, each) || isRemovedAt(each))
    );
  }

  #reachOf(targets: Target[]): Reach {
    const work = targets.flatMap(({ path, variable }): Path['root'][] => {
      const holder = rootVariable(path);
      const written = holder ? writesOf(this.#source, holder) : [];
      const made = [path.root, ...written.flatMap((write) => (write.kind === 'value' ? [unwrap(write.value)] : []))];
      const isFlag = (root: Path['root']): boolean =>
        typeof root === 'object' && 'type' in root && root.type === Kind.Literal;
      return [...made, ...(variable ? [variable] : []), ...made.flatMap((root) => this.#partsAround(root))].filter(
        (root) => !isFlag(root),
      );
    });
    return new Reach(this.#source, work, this.#span.promise);
  }

  /** The call that a value was awaited from, and the object of this operation that gave it: a reader's response. */
  #partsAround(root: Path['root']): Path['root'][] {
    const call = typeof root === 'object' && 'type' in root ? withoutAwait(root) : undefined;
    const receiver = isCall(call) ? methodOf(call)?.object : undefined;
    const path = receiver && pathOf(this.#source, receiver);
    return [...(call ? [call] : []), ...(path && this.#isOwn(path) ? [path.root] : [])];
  }

  /** Whether the operation waits for the target's end, or ends the target itself. */
  #seesEndOf(target: Target): boolean {
    const source = this.#source;
    const is = (node: Node | undefined): boolean =>
      node !== undefined && pathOf(source, node).root === target.path.root;
    const isEnded = this.#nodes(Kind.CallExpression).some((call) => {
      const [first, second] = call.arguments;
      if (isUndoing(call) && !isCallTo(call, conventions.unsubscribe)) {
        const isSure =
          !followsAbort(source, call) && ![...ancestors(call)].some(({ type }) => type === Kind.CatchClause);
        return isSure && enclosingFunction(call) === this.#span.fn && is(methodOf(call)?.object ?? first);
      }
      if (is(first) && takerOf(source, call, defaultSettings)?.work === 'watch')
        return stringOf(second) === undefined || conventions.finalEvent.test(stringOf(second) ?? '');
      const waitsForIt = second !== undefined && settlersRunBy(source, second).some(({ rejects }) => !rejects);
      return (
        waitsForIt &&
        conventions.finalEvent.test(subscribedEvent(source, call) ?? '') &&
        this.#reachOf([target]).from(call.callee)
      );
    });
    const isAwaited = this.#nodes(Kind.MemberExpression).some((member) => {
      const key = keyOf(member) ?? '';
      if (!is(member.object)) return false;
      return key.startsWith('on')
        ? conventions.finalEvent.test(key.slice(2))
        : conventions.endOfWork.test(key) && !isUndoingAt(member) && handlingOf(source, member) !== 'dropped';
    });
    const isIterated = this.#nodes(Kind.ForOfStatement).some((loop) => loop.await && is(loop.right));
    return isEnded || isAwaited || isIterated;
  }

  /** Whether a callback only ends the operation, or stops what the listener stops. */
  #onlyEnds(callback: Node): boolean {
    const source = this.#source;
    if (settlersRunBy(source, callback).length > 0) return true;
    const calls = functionsRunBy(source, callback).flatMap((fn) => nodesOf(source, Kind.CallExpression, fn));
    return (
      calls.some((call) => isCallTo(call, conventions.cutsShort)) ||
      this.#onAbort.some((fn) => functionsOf(source, callback).includes(fn))
    );
  }

  /** Whether something of the operation's own may go on working by itself, though nothing can reach it. */
  #mayKeepRunning(target: Target): boolean {
    const source = this.#source;
    const { node, path, verb } = target;
    if (
      verb === undefined ||
      natureOf(source, node) === 'controller' ||
      settlerOf(source, node) ||
      this.#seesEndOf(target)
    )
      return false;
    const variable = rootVariable(path);
    const values = variable
      ? writesOf(source, variable).flatMap((write) => (write.kind === 'value' ? write.value : []))
      : [rootNode(path)];
    const makers = values.map((value) => value && withoutAwait(unwrap(value))).filter(isCall);
    const methods = this.#nodes(Kind.CallExpression).filter((call) => {
      const object = methodOf(call)?.object;
      return (
        object &&
        pathOf(source, object).root === path.root &&
        !isCallTo(call, platform.continuation) &&
        !isUndoing(call)
      );
    });
    const goesOn = [...makers, ...methods].some((call) => {
      const callbacks = call.arguments.filter(
        (each) => shapeOf(source, each) === 'function' || settlerOf(source, each),
      );
      const isLong = longRunningWork.some(
        ({ starts, mayBeJob }) => !mayBeJob && starts !== conventions.subscribe && isCallTo(call, starts),
      );
      return isLong || !callbacks.every((each) => this.#onlyEnds(each));
    });
    const isProcess = makers.some((call) => {
      const effect = takerOf(source, call, defaultSettings)?.onAbort;
      return effect === 'emitsError' || effect === 'endsQuietly';
    });
    const isTimer = platform.clearsTimer.test(verb);
    return (
      goesOn ||
      (isProcess && !conventions.callsOff.test(verb)) ||
      !(isTimer || this.#settles || conventions.callsOff.test(verb))
    );
  }

  /** Whether a call may keep what it is given in use after the operation. */
  #mayKeep(call: Call, reach: Reach): boolean {
    const [source, method] = [this.#source, methodOf(call)];
    const name = globalOf(source, call.callee) ?? '';
    const isInert = call === this.#duty.node || call === this.#span.promise || isLogging(call) || isUndoing(call);
    if (isInert || name.startsWith('Promise') || platform.pureGlobal.test(name) || settlerOf(source, call.callee))
      return false;
    if (platform.continuation.test(method?.name ?? '') || nameOf(call.callee) === 'bind') return false;
    const local = functionsOf(source, call.callee).filter((fn) => contains(this.#home, fn));
    const given = call.arguments.filter((each) => reach.from(each));
    if (given.length === 0 && !local.some((fn) => fn.async && reach.from(fn))) return false;
    if (method && platform.addToCollection.test(method.name)) return !this.#isOwn(pathOf(source, method.object));
    if (method && reach.from(method.object)) return false;
    if (given.length > 0 && given.every((each) => functionsOf(source, each).length > 0 && this.#onlyEnds(each)))
      return false;
    if (call.arguments.some((each) => settlersRunBy(source, each).length > 0)) return false;
    const handling = handlingOf(source, call);
    if (handling !== 'awaited' && handling !== 'raced') return true;
    const startsWork =
      isCallTo(call, conventions.setUp) || longRunningWork.some(({ starts }) => isCallTo(call, starts));
    if (startsWork && !takerOf(source, call, defaultSettings)) return true;
    // As in `await pool.add(socket)`: nothing comes back, so the point of the call may be to keep it.
    const isStep = isMadeForEffect(call) && !takerOf(source, call, defaultSettings);
    return isStep && given.some((each) => !carriesSignal(source, each) && functionsOf(source, each).length === 0);
  }

  #escapes(targets: Target[]): boolean {
    const [source, { fn, promise, maker }] = [this.#source, this.#span];
    const reach = this.#reachOf(targets);
    const returned = promisesPlainData(source, fn.returnType)
      ? []
      : returnedBy(source, fn).filter((value) => contains(this.#home, value));
    const isUsedLater = ({ variable }: Target): boolean =>
      (variable && promise ? readsOf(variable) : []).some((read) => {
        const member = memberOn(read);
        const call = (member && callOf(member)) ?? callTaking(read);
        const isAfter =
          read.range[0] >= (promise?.range[1] ?? 0) && !this.#onAbort.some((each) => contains(each, read));
        return isAfter && !(call && isUndoing(call));
      });
    return (
      returned.some((value) => reach.fromOutcome(value)) ||
      (maker ? reach.fromResolved(maker) : this.#racersOf(promise).some((each) => reach.fromOutcome(each))) ||
      targets.some(isUsedLater) ||
      this.#nodes(Kind.YieldExpression).some(({ argument }) => argument && reach.from(argument)) ||
      this.#nodes(Kind.AssignmentExpression).some(
        (each) => each !== this.#duty.node && !this.#isOwnPlace(each.left) && reach.from(each.right),
      ) ||
      [...this.#nodes(Kind.CallExpression), ...this.#nodes(Kind.NewExpression)].some((call) =>
        this.#mayKeep(call, reach),
      )
    );
  }

  /** The promises whose outcome may be that of the span's promise. */
  #racersOf(promise: Node | undefined): Node[] {
    const [list] = isCall(promise) ? promise.arguments : [];
    const elements = list && rootNode(pathOf(this.#source, list));
    return elements?.type === Kind.ArrayExpression ? elements.elements.flatMap((each) => each ?? []) : [];
  }

  #isOwnPlace(target: Node): boolean {
    const node = unwrap(target);
    if (node.type === Kind.MemberExpression) return this.#isOwn(pathOf(this.#source, node.object));
    const variable = node.type === Kind.Identifier ? variableOf(this.#source, node) : undefined;
    return variable?.identifiers.some((name) => contains(this.#home, name)) ?? false;
  }

  /** Whether the listener's act on something that others have too is about this operation alone. */
  #concernsOnlyThis(target: Target): boolean {
    const source = this.#source;
    const { node, path, verb = '' } = target;
    const isEntry = platform.findsOrRemoves.test(verb) || conventions.unsubscribe.test(verb);
    if (isEntry) return this.#settles && !this.#callsBackItsCaller();
    const parameter = parameterAt(source, path);
    if (!parameter || isExecutor(parameter.fn) || natureOf(source, node) === 'controller') return false;
    const isWaitedFor = (read: Node): boolean => {
      const member = memberOn(read);
      return (
        member !== undefined &&
        !this.#onAbort.some((fn) => contains(fn, read)) &&
        ['awaited', 'raced'].includes(handlingOf(source, member))
      );
    };
    const variable = rootVariable(path);
    const isCalledOff =
      conventions.callsOff.test(verb) && variable !== undefined && readsOf(variable).some(isWaitedFor);
    return (isCalledOff || this.#seesEndOf(target)) && !this.#escapes([target]);
  }

  /** Whether the operation hands on, or calls later, a function that it was given, as a subscription does. */
  #callsBackItsCaller(): boolean {
    const source = this.#source;
    return source.scopeManager.getDeclaredVariables(this.#span.fn).some((variable) => {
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

  resultReachesWork(): boolean {
    const reach = this.#reachOf(this.#targets.filter(({ path }) => this.#isOwn(path)));
    const isLater = (value: Node): boolean => !this.#span.fn.async && !isCall(unwrap(value));
    return returnedBy(this.#source, this.#span.fn).some((value) => !isLater(value) && reach.fromOutcome(value));
  }

  needsListener(): boolean {
    if (this.#isRemovedOnSuccess()) return false;
    const made: Target[] = this.#duty.givesSignal
      ? [{ node: this.#duty.node, path: { root: this.#duty.node, keys: [] } }]
      : [];
    const own = [...made, ...this.#targets.filter(({ path }) => this.#isOwn(path))];
    return (
      this.#targets.some((target) => !own.includes(target) && !this.#concernsOnlyThis(target)) ||
      own.some((target) => this.#mayKeepRunning(target)) ||
      (own.length > 0 && this.#escapes(own))
    );
  }
}

function isUndoingAt(member: Node): boolean {
  const call = callOf(member);
  return call !== undefined && isUndoing(call);
}

/** Whether an abort after the end of the span may still have something to stop. In doubt, it may. */
export const mayNeedListener = (source: Source, duty: Duty, span: Span): boolean =>
  new Operation(source, duty, span).needsListener();

/** Whether what a function's promise gives can reach what the listener stops. */
export const resultReachesWork = (source: Source, duty: Duty, fn: FunctionNode): boolean =>
  new Operation(source, duty, { fn }).resultReachesWork();
