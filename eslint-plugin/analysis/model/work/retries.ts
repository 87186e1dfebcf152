// When an abort makes a call fail, is the same work tried again? That may be by a loop, by recursion, or by a helper or
// a library that calls a function again.
//
//   for (let left = 3; left > 0; left--) {
//     try { return await fetch(url, { signal }); } catch { /* tried again, even after an abort */ }
//   }

import { conventions } from '../../../known-apis/conventions.js';
import { retryingPackages } from '../../../known-apis/frameworks.js';
import { platform } from '../../../known-apis/platform.js';
import { definitionOf, iterationOf } from '../../flow/callers.js';
import { exitsOf } from '../../flow/control-flow.js';
import { errorOf, handledCallsIn, handlerOf } from '../../flow/failure-handlers.js';
import { promiseUses } from '../../flow/promises.js';
import { usesOf, usesOfNamed } from '../../flow/uses.js';
import { functionsOf } from '../../flow/values.js';
import { readsOf, variableOf, writesOf, type Variable } from '../../syntax/bindings.js';
import { perFile, perKey, type Query } from '../../syntax/cache.js';
import { apiOf } from '../../syntax/imports.js';
import { callsMatching, callsNamed, nodesOf, within } from '../../syntax/node-index.js';
import { isOnThis, pathOf, resolve, samePath, type Path } from '../../syntax/paths.js';
import type { Source } from '../../syntax/source.js';
import { textOf } from '../../syntax/text.js';
import {
  ancestors,
  assignmentTo,
  callTaking,
  contains,
  enclosingFunction,
  functionName,
  isCall,
  isCallTo,
  isFunction,
  isKey,
  isLoop,
  keyOf,
  Kind,
  methodOf,
  nameOf,
  parametersOf,
  wrapped,
  type Call,
  type FunctionNode,
  type Loop,
  type Node,
  type NodeOf,
} from '../../syntax/tree.js';
import { outcomeOnAbort, readsError, type Failure } from '../aborts/error-tests.js';
import { callsHintingAtSignal } from '../signals/argument-cues.js';
import { isGivenSignal, signalsGivenTo } from '../signals/carriers.js';
import { directChecksIn } from '../signals/recognition.js';
import { isLogging } from './clean-up.js';
import { handlingOf } from './result-handling.js';

export interface Retry {
  /** The `catch` that lets the abort through, or the call of a helper of another file, or of a library, that does. */
  node: Node;
  /** The loop or the function that runs again. What is made within it is new for each try. */
  repeated: Loop | FunctionNode;
}

/** Whether a loop goes on to other work in its next round, as one over a list does. */
function movesOn(source: Source, loop: Loop, call: Call): boolean {
  const mentioned = new Set<Variable>();
  const mention = (node: Node): void => {
    for (const name of nodesOf(source, Kind.Identifier, node)) {
      const variable = isKey(name) ? undefined : variableOf(source, name);
      if (variable) mentioned.add(variable);
    }
  };
  mention(call);
  for (const variable of mentioned) {
    for (const write of writesOf(source, variable))
      if (write.kind === 'value' && contains(loop, write.value)) mention(write.value);
  }
  const changes = [...mentioned].filter(({ references }) =>
    references.some((each) => each.isWrite() && contains(loop, each.identifier)),
  );
  const isElement = (variable: Variable): boolean =>
    ('left' in loop && variable.identifiers.some((name) => contains(loop.left, name))) ||
    readsOf(variable).some(
      ({ parent }) =>
        parent?.type === Kind.MemberExpression &&
        parent.computed &&
        contains(loop, parent) &&
        nameOf(parent.property) === variable.name,
    ) ||
    writesOf(source, variable).some(
      (write) =>
        write.kind === 'value' &&
        contains(loop, write.value) &&
        nodesOf(source, Kind.CallExpression, write.value).some(
          (each) => isCallTo(each, platform.givesElement) && nameOf(each.callee) !== 'get',
        ),
    );
  if (changes.some(isElement)) return true;
  const endsOnSuccess = [
    ...nodesOf(source, Kind.ReturnStatement, loop),
    ...nodesOf(source, Kind.BreakStatement, loop),
  ].some(
    (jump) =>
      jump.range[1] >= call.range[1] &&
      enclosingFunction(jump) === enclosingFunction(loop) &&
      ![...ancestors(jump)].some((above) => above.type === Kind.CatchClause && contains(loop, above)),
  );
  const isCounter = ({ references }: Variable): boolean =>
    references.some(
      ({ identifier }) =>
        identifier.parent.type === Kind.UpdateExpression || assignmentTo(identifier)?.operator === '+=',
    );
  return !endsOnSuccess && (!('test' in loop) || changes.some(isCounter));
}

/** Whether the outcome of a test can keep the code from trying again. */
function decides(source: Source, test: Node): boolean {
  const statement = [...ancestors(test)].find(
    (above) => above.type.endsWith('Statement') || above.type === Kind.VariableDeclaration || isFunction(above),
  );
  if (statement?.type !== Kind.IfStatement)
    return statement?.type !== Kind.VariableDeclaration && !callTaking(wrapped(test).parent ?? test);
  const kinds = [
    Kind.ReturnStatement,
    Kind.ThrowStatement,
    Kind.BreakStatement,
    Kind.ContinueStatement,
    Kind.AssignmentExpression,
  ];
  return (
    kinds.some((kind) => nodesOf(source, kind, statement).length > 0) ||
    nodesOf(source, Kind.CallExpression, statement).some((call) => !isLogging(call))
  );
}

// What holds on a path: the call has not just failed, or it has and nothing has stopped the retry yet.
const [calm, failed] = [1, 2];

/** Follows the failure of one call to the next try. */
class RetrySearch {
  repeated: Loop | FunctionNode | undefined;
  readonly #source: Source;
  readonly #call: Call;
  readonly #failure: Failure;
  /** The objects that the error has been stored in. Any of their methods may throw it again. */
  readonly #keepers: Path[] = [];
  readonly #entered = new Set<FunctionNode>();

  constructor(source: Source, call: Call, failure: Failure) {
    this.#source = source;
    this.#call = call;
    this.#failure = failure;
  }

  /** The function around the failed call that another call runs again, at once or from a timer, with no check first. */
  #rerunBy(call: Call): FunctionNode | undefined {
    const callee = isCallTo(call, platform.timer) ? call.arguments[0] : call.callee;
    const source = this.#source;
    const checksFirst = (fn: FunctionNode): boolean =>
      [...within(directChecksIn(source), fn), ...within(callsMatching(source, conventions.abortChecker), fn)].some(
        (check) =>
          check.range[1] < this.#call.range[0] && (isCall(check) || this.#failure.hasAborted(source, check.object)),
      );
    return (callee ? functionsOf(source, callee) : []).find((fn) => contains(fn, this.#call) && !checksFirst(fn));
  }

  /** Whether the failure gets through a call that is made while it is being handled. */
  #getsThrough(call: Call): boolean {
    const [source, failure] = [this.#source, this.#failure];
    const isWaitedFor = usesOf(source, call).some(({ kind }) => kind === 'awaited');
    const given = call.arguments.map((each) => readsError(source, each, failure));
    const signals = [
      ...signalsGivenTo(source, call),
      ...(nameOf(call.callee) === 'throwIfAborted' ? [methodOf(call)?.object ?? call] : []),
    ];
    if (isCallTo(call, conventions.abortChecker))
      return signals.length > 0 && !signals.some((signal) => failure.hasAborted(source, signal));
    const isCaughtToo = handlerOf(source, call)?.node === handlerOf(source, this.#call)?.node;
    if (
      isWaitedFor &&
      !isCaughtToo &&
      (signals.length > 0 ? signals.some((signal) => failure.hasAborted(source, signal)) : isGivenSignal(source, call))
    )
      return false;

    const callbacks =
      isCallTo(call, platform.timer) || isCallTo(call, platform.continuation) || call.type === Kind.NewExpression
        ? call.arguments.flatMap((each) => (isFunction(each) ? each : []))
        : [];
    for (const callback of callbacks) this.enter(callback);
    const [helper] = functionsOf(source, call.callee);
    if (!helper) return isLogging(call) || !given.includes(true) || !isCallTo(call, conventions.mayRethrow);
    parametersOf(helper).forEach((name, index) => {
      const variable = name.type === Kind.Identifier && given[index] ? variableOf(source, name) : undefined;
      if (variable) failure.errors.add(variable);
    });
    return this.enter(helper);
  }

  #after(node: Node, state: number, start: Node | undefined): number {
    if (node === this.#call) {
      const loop = [...ancestors(start ?? node)].find(isLoop);
      if (state & failed && loop && !movesOn(this.#source, loop, this.#call)) this.repeated ??= loop;
      return calm;
    }
    if (node === start) return state | failed;
    if (!(state & failed)) return state;
    // A flag that is set now may be the one that ends the loop.
    if (
      node.type === Kind.AssignmentExpression &&
      node.right.type === Kind.Literal &&
      typeof node.right.value === 'boolean'
    )
      return calm;
    if (node.parent?.type === Kind.SwitchStatement && readsError(this.#source, node, this.#failure)) return calm;
    if (
      node.type === Kind.AssignmentExpression &&
      node.left.type === Kind.MemberExpression &&
      readsError(this.#source, node.right, this.#failure)
    )
      this.#keepers.push(pathOf(this.#source, node.left.object));
    if (!isCall(node)) return state;
    const receiver = methodOf(node) && pathOf(this.#source, methodOf(node)?.object ?? node);
    if (receiver && !isOnThis(receiver) && this.#keepers.some((each) => samePath(each, receiver))) return calm;
    this.repeated ??= this.#rerunBy(node);
    return this.#getsThrough(node) ? state : calm;
  }

  /** Runs a function. The failure begins at `start`, or is there from the beginning. Says whether it can come out at the end. */
  run(fn: FunctionNode | NodeOf<Kind.Program>, start?: Node): boolean {
    const exits = exitsOf(fn, start ? calm : failed, {
      from: start && Math.min(start.range[0], this.#call.range[0]),
      join: (a, b) => a | b,
      after: (node, state) => this.#after(node, state, start),
      seesLeaves: true,
      caught: (clause, state) => (clause === start ? failed : state),
      assume: (test, holds, state) => {
        // A test of the result says only whether the try has failed.
        const isOfResult = contains(resolve(this.#source, test) ?? test, this.#call);
        if (!(state & failed) || isOfResult || !decides(this.#source, test)) return state;
        const outcome = outcomeOnAbort(this.#source, test, this.#failure);
        return outcome === holds || outcome === 'unrelated' ? state : calm;
      },
    });
    return exits.some(({ kind, state }) => state & failed && (kind === 'return' || kind === 'end'));
  }

  /** The same for a function that runs while the failure is being handled. Few are needed to get back to the call. */
  enter(fn: FunctionNode): boolean {
    if (this.#entered.has(fn) || this.#entered.size > 8 || contains(fn, this.#call)) return true;
    this.#entered.add(fn);
    const mayStop =
      nodesOf(this.#source, Kind.ThrowStatement, fn).length > 0 ||
      conventions.aboutAborting.test(textOf(this.#source, fn));
    return this.run(fn) || !mayStop;
  }
}

/** What the code that handles the failure can tell of the abort. */
export type Cause = Omit<Failure, 'errors'>;

function retryByHandler(source: Source, call: Call, cause: Cause): Retry | undefined {
  const handler = handlerOf(source, call);
  const fn = enclosingFunction(call);
  if (!handler || !mayBeRepeated(source, handler.node)) return undefined;
  const error = errorOf(source, handler);
  const search = new RetrySearch(source, call, { ...cause, errors: new Set(error && [error]) });
  if (handler.kind === 'clause' || search.enter(handler.fn)) search.run(fn ?? source.ast, handler.node);
  const { repeated } = search;
  if (!repeated) return undefined;
  // A loop that does not wait for the failure goes round for some other reason.
  const goesOnRegardless =
    isLoop(repeated) &&
    handler.kind === 'callback' &&
    !promiseUses(source, handler.node).some(({ kind }) => kind === 'awaited');
  return goesOnRegardless ? undefined : { node: handler.node, repeated };
}

/** Whether a library is told nothing by which it could tell an abort from a failure. */
function retriesBlindly(source: Source, call: Call): boolean {
  const [, options] = call.arguments;
  const literal = options && resolve(source, options);
  if (!retryingPackages.has(apiOf(source, call.callee)?.module ?? '')) return false;
  const isPlain = (each: Node): boolean =>
    each.type === Kind.Property && !conventions.decidesRetry.test(keyOf(each) ?? '');
  return !options || (literal?.type === Kind.ObjectExpression && literal.properties.every(isPlain));
}

/** For a call in a callback that does not handle the failure itself. */
function retryByRunner(source: Source, call: Call, cause: Cause): Retry | undefined {
  const callback = enclosingFunction(call);
  if (!callback || handlerOf(source, call) || handlingOf(source, call) !== 'awaited') return undefined;
  for (const use of usesOf(source, callback)) {
    if (
      use.kind !== 'passed' ||
      use.keys.length > 0 ||
      isCallTo(use.call, platform.continuation) ||
      iterationOf(callback)
    )
      continue;
    if (retriesBlindly(source, use.call)) return { node: use.call, repeated: callback };
    const helper = definitionOf(source, use.call);
    const parameter = helper && parametersOf(helper.fn)[use.index];
    const tries = parameter?.type === Kind.Identifier && helper ? usesOfNamed(helper.source, parameter) : [];
    const retry = tries.flatMap((each) =>
      helper && each.kind === 'called' ? (retryByHandler(helper.source, each.call, cause) ?? []) : [],
    )[0];
    if (retry) return { node: helper?.source.ast === source.ast ? retry.node : use.call, repeated: callback };
  }
  return undefined;
}

/** How the work of a call is tried again after an abort has ended it. */
export const retryAfterAbort = (source: Source, call: Call, cause: Cause): Retry | undefined =>
  retryByHandler(source, call, cause) ?? retryByRunner(source, call, cause);

/** Whether a function names itself, or a function of the file that names it. */
const mayRecur: Query<FunctionNode, boolean> = perKey(false, (source, fn: FunctionNode): boolean => {
  const names = [functionName(fn), fn.parent.type === Kind.VariableDeclarator ? nameOf(fn.parent.id) : undefined];
  return names.some((name) => {
    if (name === undefined) return false;
    if (textOf(source, fn.body).includes(name)) return true;
    return callsNamed(source, name).some((call) =>
      [...ancestors(call)]
        .filter(isFunction)
        .some((caller) => within(callsNamed(source, functionName(caller) ?? ''), fn).length > 0),
    );
  });
});

/** A quick test, which spares most `try` statements a search. */
const mayBeRepeated = (source: Source, node: Node): boolean =>
  [...ancestors(node)].some((above) => isLoop(above) || (isFunction(above) && mayRecur(source, above)));

/** Whether a callback is given to something that may call it again: a retrying library, or a function of the project. */
function mayBeRunAgain(fn: FunctionNode | undefined): boolean {
  if (!fn || !enclosingFunction(fn)) return false;
  const runner = callTaking(fn);
  if (!runner) return fn.parent.type === Kind.VariableDeclarator || fn.type === Kind.FunctionDeclaration;
  return runner.type === Kind.CallExpression && !isCallTo(runner, platform.continuation) && !iterationOf(fn);
}

/** The calls that may be tried again, and may be given a signal. */
export const retryCandidatesIn = perFile((source): Call[] => {
  const handled = handledCallsIn(source, (place) => mayBeRepeated(source, place));
  const inCallbacks = callsHintingAtSignal(source).filter((call) => mayBeRunAgain(enclosingFunction(call)));
  return [...new Set([...handled, ...inCallbacks])].filter(
    (call) =>
      call.type === Kind.CallExpression &&
      call.arguments.length + functionsOf(source, call.callee).length > 0 &&
      !isCallTo(call, conventions.abortChecker),
  );
});
