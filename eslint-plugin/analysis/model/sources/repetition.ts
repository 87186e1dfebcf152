// Can this place run many times while one signal lasts?
//
//   const job = new AbortController();
//   for (const part of parts) await here(job.signal);   // yes: a loop lies between

import { conventions } from '../../../known-apis/conventions.js';
import { platform } from '../../../known-apis/platform.js';
import { callRunning } from '../../flow/callers.js';
import { classAround } from '../../flow/classes.js';
import { guardsFrom } from '../../flow/guards.js';
import { largestValue } from '../../flow/numbers.js';
import { isConstructor, isStreamConstruction, waitsEachRound } from '../../flow/operations.js';
import { callsOf, constructionsOf } from '../../flow/project-uses.js';
import { usesOf } from '../../flow/uses.js';
import { resolve } from '../../syntax/paths.js';
import type { Located, Source } from '../../syntax/source.js';
import {
  ancestors,
  contains,
  enclosingFunction,
  functionName,
  isCallTo,
  isFunction,
  isLoop,
  Kind,
  nameOf,
  type Call,
  type FunctionNode,
  type Loop,
  type Node,
} from '../../syntax/tree.js';
import { isInTest } from '../test-code.js';

/** So many listeners on one signal are no pile: Node itself warns only of more. */
const few = 10;

/** Whether a loop counts up to a small number, goes through a short list that is written out, or ends at its first success. */
function hasFewRounds(source: Source, loop: Loop): boolean {
  if (loop.type === Kind.ForOfStatement) {
    const list = resolve(source, loop.right);
    const elements = list?.type === Kind.ArrayExpression ? list.elements : [];
    return elements.length > 0 && elements.length <= few && elements.every((each) => each?.type !== Kind.SpreadElement);
  }
  const tests = 'test' in loop && loop.test ? guardsFrom(loop.test, true).map(({ test }) => test) : [];
  const test = tests.find((each) => each.type === Kind.BinaryExpression && each.operator.startsWith('<'));
  if (test?.type !== Kind.BinaryExpression) return false;
  const statements = loop.body.type === Kind.BlockStatement ? loop.body.body : [];
  const isRetry = statements.some(
    (each) => each.type === Kind.TryStatement && each.block.body.at(-1)?.type === Kind.ReturnStatement,
  );
  return isRetry || largestValue(source, test.right) <= few;
}

/** Whether code that cannot be read runs a callback at most once for each call of it. */
function callsBackOnce(call: Call, fn: FunctionNode): boolean {
  if (isStreamConstruction(call))
    return functionName(fn) !== 'pull' && functionName(fn) !== 'transform' && functionName(fn) !== 'write';
  if (nameOf(call.callee) === 'once') return true;
  return (
    isCallTo(call, platform.continuation) || (isCallTo(call, platform.timer) && nameOf(call.callee) !== 'setInterval')
  );
}

/** Whether it runs one time after time: a subscription or an interval. Any other is taken to run it for the one job. */
const callsBackOften = (call: Call, fn: FunctionNode): boolean =>
  !callsBackOnce(call, fn) &&
  (isStreamConstruction(call) || nameOf(call.callee) === 'setInterval' || isCallTo(call, conventions.subscribe));

/** The places at which the life of what is made at `made` begins: there, and where its function or class is run. */
function beginningsOf(made: Located, depth = 0): Located[] {
  const { source, node } = made;
  const fn = enclosingFunction(node);
  const owner = fn ? undefined : classAround(node);
  const { sites = [] } = (fn ? callsOf(source, fn) : owner && constructionsOf(source, owner)) ?? {};
  // An object that a constructor makes and keeps begins with the one that keeps it.
  const isKept = ({ node: call }: Located): boolean => {
    const around = enclosingFunction(call);
    return depth < 2 && (around ? isConstructor(around) : classAround(call) !== undefined);
  };
  return [made, ...sites.flatMap((site) => (!site.isSure ? [] : isKept(site) ? beginningsOf(site, depth + 1) : site))];
}

/** `ended` is once, and within work at whose end the signal is always aborted. Where there are several, the earliest counts. */
const counts = ['many', 'once', 'ended'] as const;
export type Times = (typeof counts)[number];

const most = (all: Times[]): Times => counts.find((times) => all.includes(times)) ?? 'once';

/** Past this many functions, one of them is taken to run many times. */
const mostFunctions = 30;

/** The way up from a place, through loops and callers, to where the life of a value begins. */
class Climb {
  readonly #made: Located;
  readonly #endings: Located[];
  #beginnings: Located[] | undefined;
  readonly #answers = new Map<FunctionNode, Times>();

  constructor(made: Located, endings: Located[]) {
    this.#made = made;
    this.#endings = endings;
  }

  #beginsWithin(outer: Located): boolean {
    if (isWithin(outer, this.#made)) return true;
    // Within the function that makes it, nothing else begins it.
    const maker = enclosingFunction(this.#made.node);
    if (maker && isWithin({ ...this.#made, node: maker }, outer)) return false;
    return (this.#beginnings ??= beginningsOf(this.#made)).some((each) => isWithin(outer, each));
  }

  from({ source, node: at }: Located): Times {
    for (const node of ancestors(at)) {
      const isRound =
        isLoop(node) && contains(node.body, at) && waitsEachRound(source, node) && !hasFewRounds(source, node);
      if (!isRound && !isFunction(node)) continue;
      const own = isFunction(node) ? node : enclosingFunction(node);
      const isEnded = this.#endings.some(
        (work) =>
          isWithin({ source, node }, work) && enclosingFunction(work.node) === own && work.node.range[1] >= at.range[1],
      );
      if (isEnded) return 'ended';
      if (this.#beginsWithin({ source, node })) return 'once';
      if (!isFunction(node)) return 'many';
      if (!callRunning(node)) return this.#timesOf(source, node);
    }
    return 'once';
  }

  #timesOf(source: Source, fn: FunctionNode): Times {
    const known = this.#answers.get(fn);
    if (known !== undefined || this.#answers.size === mostFunctions) return known ?? 'many';
    // To come back to a function on the way up is a recursion.
    this.#answers.set(fn, 'many');
    const times = this.#timesCalled(source, fn);
    this.#answers.set(fn, times);
    return times;
  }

  #timesCalled(source: Source, fn: FunctionNode): Times {
    const { node: made } = this.#made;
    if (isConstructor(fn) && classAround(fn) === classAround(made)) return 'once';
    const { sites: all, handedOut, isOpen, isPublished } = callsOf(source, fn);
    const maker = enclosingFunction(made);
    const isPartOfMaker = maker !== undefined && isWithin({ ...this.#made, node: maker }, { source, node: fn });
    const sites = all.some(({ isSure }) => isSure) ? all.filter(({ isSure }) => isSure) : all;
    const seen = [
      ...sites.flatMap((site) => (isRetryOf(fn, site) ? [] : this.from(site))),
      ...handedOut.map((given): Times => {
        // A call that is waited for, or a test, runs its callback for the one job. Any other has been given a handler.
        const isOneJob =
          isPartOfMaker ||
          callsBackOnce(given.node, fn) ||
          usesOf(given.source, given.node).some(({ kind }) => kind === 'awaited') ||
          isInTest(source, fn.body);
        const isOften = !isOneJob || callsBackOften(given.node, fn);
        return isOften ? 'many' : this.from(given);
      }),
    ];
    // An object whose work ends by aborting its signal is for one use, whoever else may call it.
    if (seen.length > 0 && most(seen) === 'ended') return 'ended';
    const isRenewed = maker !== undefined && !isPartOfMaker && !isConstructor(maker);
    if (conventions.lifecycleMethod.test(functionName(fn) ?? '') && (!isRenewed || seen.length > 0)) return 'once';
    // What the users of a package give to a constructor is a source of its own.
    const isGiven = isFunction(made.parent);
    // A closure that has gone out of sight may be a mere teardown. A method or a function is there to be called again.
    const isCalledUnseen = isPartOfMaker
      ? (isOpen || isPublished) && fn.parent.type === Kind.Property
      : seen.length === 0 ||
        ((isOpen || (isPublished && !isGiven)) && !sites.some(({ node }) => isStepOfMaker(node, maker)));
    return isCalledUnseen ? 'many' : most(seen);
  }
}

const isWithin = (outer: Located, inner: Located): boolean =>
  outer.source.ast === inner.source.ast && contains(outer.node, inner.node);

/** A method that renews a field, and then calls another, shows what that other is for. */
const isStepOfMaker = (call: Node, maker: FunctionNode | undefined): boolean =>
  maker !== undefined && !isConstructor(maker) && [...ancestors(call)].includes(maker);

/** Whether a call is how a function tries again after a failure, which it does a few times at most. */
export const isRetryOf = (fn: FunctionNode, { node }: Located): boolean =>
  [...ancestors(node)].includes(fn) &&
  [...ancestors(node)].some(
    (above) =>
      contains(fn, above) &&
      (above.type === Kind.CatchClause || (above.type === Kind.CallExpression && nameOf(above.callee) === 'catch')),
  );

/**
 * How often `at` can run for one value that is made, or taken as a parameter, at `made`. `endings` are the pieces of work
 * that abort it as they end.
 */
export const timesSince = (at: Located, made: Located, endings: Located[] = []): Times =>
  new Climb(made, endings).from(at);
