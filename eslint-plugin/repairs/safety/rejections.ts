// A repair makes a promise reject on abort. Where in the project does that rejection go, and what must be added for it
// to do no harm?
//
//   try { return await fetch(url); } catch { return []; }   // the `catch` must first rethrow an abort

import { promiseExecutedBy } from '../../analysis/flow/callers.js';

import { usesOf, type Use } from '../../analysis/flow/uses.js';
import { functionsOf } from '../../analysis/flow/values.js';
import { signalAt } from '../../analysis/model/signals/at-hand.js';

import { takerOf } from '../../analysis/model/work/signal-takers.js';

import { readsOf, variableOf } from '../../analysis/syntax/bindings.js';
import { globalOf } from '../../analysis/syntax/imports.js';
import type { Located, Source } from '../../analysis/syntax/source.js';
import { textOf } from '../../analysis/syntax/text.js';
import {
  ancestors,
  callOf,
  callTaking,
  contains,
  enclosingFunction,
  isCallTo,
  isLoop,
  keyOf,
  Kind,
  memberOn,
  methodOf,
  nameOf,
  unwrap,
  wrapped,
  type Call,
  type FunctionNode,
  type Node,
} from '../../analysis/syntax/tree.js';
import { conventions } from '../../known-apis/conventions.js';
import { lifecycle } from '../../known-apis/frameworks.js';
import { platform } from '../../known-apis/platform.js';
import { defaultSettings } from '../../settings.js';
import { insertAfter, insertFirst } from '../layout.js';
import { answerOfHandler, exitOnAbort, rejectsOnAbort } from './abort-answers.js';
import { earlyExitsOf, waitsBetween } from './early-exits.js';
import { Interruption } from './interruptions.js';
import { spinningLoop } from './loops.js';
import { cleanUpAt, newResult, oldAnswer } from './old-answers.js';
import { givesNoSignal, operationWith, type Operation } from './operation.js';
import { Places } from './places.js';
import { abortWould, Obstacle, together, type Plan } from './plan.js';
import { callersInProject } from './project-callers.js';
import { settlerOf } from './settlers.js';
import { catcherOf } from './steps.js';

/** What one abort has been through, in all the functions that it has passed. */
interface Way {
  /** An abort that comes a moment later takes this way today, so handlers and answers are as they are meant to be. */
  isKnown: boolean;
  seen: Set<Node>;
}

/** The handler of a `try`, or the callback of a `catch` or `then` call. */
interface Handler {
  node: Node;
  body: Node;
  error: Node | null | undefined;
  /** The plan for a rejection that leaves it. */
  onward: () => Plan;
}

const mostSteps = 60;

const orNothing = (obstacle: Obstacle | undefined): Plan => obstacle ?? [];

/** Follows one abort through one function, and has others follow it through the callers. */
export class Rejection {
  readonly #operation: Operation;
  readonly #source: Source;
  readonly #places: Places;
  readonly #work: Node | undefined;
  readonly #interruption: Interruption;
  readonly #way: Way;

  /** `work` is the call that the abort stops. A mere check has none. */
  constructor(operation: Operation, work?: Node, { isKnown = false, seen = new Set() }: Partial<Way> = {}) {
    const { source, from } = operation;
    this.#operation = operation;
    this.#source = source;
    this.#places = new Places(source, from);
    this.#work = work;
    this.#interruption = new Interruption(operation, work);
    this.#way = { isKnown, seen };
  }

  #unhandled(node: Node): Obstacle {
    return unhandledAt(this.#places, node);
  }

  /** For the rejection of a promise, which is the work or comes of it. */
  of(promise: Node): Plan {
    return together(
      () => this.#flowOf(promise),
      () => orNothing(this.#interruption.ofWork()),
    );
  }

  /** For a throw at `place`. */
  thrownAt(place: Node): Plan {
    const [catcher, fn] = [catcherOf(place), enclosingFunction(place)];
    const override = fn && returnInFinally(this.#source, fn, place);
    if (override)
      return abortWould(
        `be lost to the \`return\` in a \`finally\` (${this.#places.of(override)})`,
        'Move that `return` out of the `finally`.',
      );
    return together(
      () => orNothing(this.#interruption.at(place, catcher?.block ?? fn?.body ?? this.#source.ast)),
      () => {
        if (catcher) {
          const { body, param: error } = catcher.handler;
          return this.#caughtBy({ node: catcher, body, error, onward: () => this.thrownAt(catcher) });
        }
        if (!fn) return this.#unhandled(place);
        const promise = promiseExecutedBy(fn);
        if (!promise) return this.#resultOf(fn, place);
        return fn.async ? this.#unhandled(fn) : this.#settledAs(promise);
      },
    );
  }

  /** Makes an error handler rethrow an abort. With `isRunToday` an abort gets there already, so its changes still run. */
  rethrownBy(body: Node, { isRunToday = false } = {}): Plan {
    const [source, places] = [this.#source, this.#places];
    const signal = contains(this.#operation.fn, body) ? this.#operation.signalAt(body) : undefined;
    const change = this.#interruption.changesIn(body).at(-1);
    const statement = change && isRunToday ? [...ancestors(change)].find(({ parent }) => parent === body) : undefined;
    if (signal === undefined || (change && !statement))
      return abortWould(
        `be taken for a failure by the error handler at ${places.of(body)}${change ? `, which runs ${places.quoting(change)}` : ''}`,
        'Make that handler tell an abort from a failure, by testing `signal.aborted`.',
      );

    const check = `${signal}throwIfAborted()`;
    return statement ? [insertAfter(source, statement, check)] : insertFirst(source, body, check);
  }

  #caughtBy(handler: Handler): Plan {
    const { node, body, error, onward } = handler;
    if (!this.#isFirstAt(body)) return [];
    const [source, { ownSignal }] = [this.#source, this.#operation];
    const text = textOf(source, body);
    const answer = answerOfHandler(source, body, error);
    const isAboutRival = ownSignal !== undefined && !text.includes(ownSignal) && conventions.abortWords.test(text);
    if (isAboutRival || (answer === 'swallows' && !this.#way.isKnown))
      return together(() => this.rethrownBy(body), onward);
    const exit = exitOnAbort(source, body);
    if (answer === 'passesOn' || exit?.type === Kind.ThrowStatement) return onward();

    return orNothing(this.#endedBy(node, node.type === Kind.TryStatement ? exit : undefined));
  }

  /** The abort ends in a handler, and the function goes on from `exit`, or after the handler, sooner than it did. */
  #endedBy(handler: Node, exit: Node | undefined): Obstacle | undefined {
    const fn = enclosingFunction(handler);
    const left = exit?.type === Kind.ReturnStatement ? fn?.body : exit && [...ancestors(handler)].find(isLoop);
    return (
      (left && this.#interruption.at(handler, left)) ??
      spinningLoop(this.#places, handler, exit !== undefined && exit.type !== Kind.ContinueStatement) ??
      (fn && !this.#way.isKnown ? newResult(this.#places, fn, handler, exit, this.#work) : undefined)
    );
  }

  #isFirstAt(node: Node): boolean {
    return !this.#way.seen.has(node) && Boolean(this.#way.seen.add(node));
  }

  #flowOf(promise: Node): Plan {
    const node = wrapped(promise);
    const { parent } = node;
    switch (parent?.type) {
      case Kind.AwaitExpression:
      case Kind.YieldExpression:
        return this.thrownAt(parent);
      case Kind.ForOfStatement:
        return this.thrownAt(node);
      case Kind.ReturnStatement:
      case Kind.ArrowFunctionExpression: {
        const fn = enclosingFunction(node);
        return fn && !promiseExecutedBy(fn) ? this.#resultOf(fn, node) : this.#unhandled(node);
      }
      case Kind.ConditionalExpression:
      case Kind.LogicalExpression:
      case Kind.SpreadElement:
      case Kind.ArrayExpression:
        return this.#flowOf(parent);
      case Kind.MemberExpression: {
        const call = callOf(parent);
        return call ? this.#chained(call, keyOf(parent)) : this.#unhandled(node);
      }
      case Kind.CallExpression:
      case Kind.NewExpression:
        return this.#passedTo(parent);
      case Kind.VariableDeclarator:
        return this.#keptIn(parent.id, node);
      case Kind.AssignmentExpression:
        return this.#keptIn(parent.left, node);
      default:
        return this.#unhandled(node);
    }
  }

  /** For a promise of this operation that rejects because the work within it did. */
  #settledAs(promise: Node): Plan {
    return new Rejection(this.#operation, promise, this.#way).of(promise);
  }

  #chained(call: Call, method: string | undefined): Plan {
    const [success, failure] =
      method === 'catch' ? [undefined, call.arguments[0]] : method === 'then' ? call.arguments : [];
    return together(
      () => (success ? orNothing(this.#interruption.before(call, unwrap(success))) : []),
      () => (failure ? this.#handledBy(call, failure) : this.#flowOf(call)),
    );
  }

  #handledBy(call: Call, callback: Node): Plan {
    const settler = settlerOf(this.#source, callback);
    if (settler?.rejects && settler.maker.type === Kind.NewExpression) return this.#settledAs(settler.maker);
    const [fn] = functionsOf(this.#source, callback);
    if (fn) return this.#caughtBy({ node: call, body: fn.body, error: fn.params[0], onward: () => this.#flowOf(call) });
    if (this.#way.isKnown) return orNothing(spinningLoop(this.#places, call));
    return abortWould(
      `reach ${this.#places.quoting(callback)}, which may take it for a failure`,
      'If that tells an abort from a failure, pass the signal by hand. If not, test `signal.aborted` before it.',
    );
  }

  #passedTo(call: Call): Plan {
    const [source, method] = [this.#source, methodOf(call)];
    const name = globalOf(source, call.callee);
    const settler = settlerOf(source, call.callee);
    if (settler?.maker.type === Kind.NewExpression) return this.#settledAs(settler.maker);
    if (method?.name === 'respondWith') return [];
    if (method?.name === 'push') return this.#keptIn(method.object, call);
    if (name === 'Promise.race' && !this.#operation.isRequest && !this.#way.isKnown)
      return new Obstacle(
        `Where it loses the race at ${this.#places.of(call)}, its listener would stay on the signal.`,
        'Give it a signal of its own that follows this one, and abort that when the race is over.',
      );
    const passesOn = name === 'Promise.all' || name === 'Promise.race' || name === 'Promise.resolve';
    if (passesOn || takerOf(source, call, defaultSettings)) return this.#flowOf(call);
    return abortWould(
      `reach ${this.#places.quoting(call)}, which may drop it or take it for a failure`,
      'Pass the signal by hand, and see that an abort is handled there.',
    );
  }

  /** A promise in a variable has no handler until it is used, so no wait may come before that. */
  #keptIn(target: Node, value: Node): Plan {
    const [name, fn] = [unwrap(target), enclosingFunction(value)];
    const variable = name.type === Kind.Identifier ? variableOf(this.#source, name) : undefined;
    if (!variable?.identifiers.some((each) => contains(this.#operation.fn, each)))
      return abortWould(
        `reject the promise in ${this.#places.quoting(name)}, which others may be waiting for`,
        'If the work is shared, let it run: stop only this wait for it, and disable the rule for this line.',
      );
    const uses = readsOf(variable).filter((read) => {
      const member = memberOn(read);
      return read.range[0] >= value.range[1] && (!member || (callOf(member) && nameOf(member) !== 'push'));
    });
    const [first] = uses;
    if (!first || enclosingFunction(first) !== fn || waitsBetween(this.#source, value, first))
      return this.#unhandled(value);
    return together(...uses.map((use) => () => this.#flowOf(use)));
  }

  #resultOf(fn: FunctionNode, place: Node): Plan {
    const [source, operation, { isKnown, seen }] = [this.#source, this.#operation, this.#way];
    if (!this.#isFirstAt(fn)) return [];
    if (seen.size > mostSteps)
      return abortWould('reach more callers than can be followed', 'Pass the signal by hand, and read the callers.');
    const isOwner = fn === operation.fn || !contains(operation.fn, fn);
    if (!isOwner || (operation.signalFrom === 'itself' && callTaking(fn)))
      return together(...usesOf(source, fn).map((use) => () => this.#stepUsed(fn, use)));
    if (operation.signalFrom === 'repair') return [];

    const answer = isKnown ? undefined : oldAnswer(this.#places, fn, place, this.#work);
    if (answer) return answer;
    const { calls, handedOut, isOpen } = callersInProject(source, fn);
    const isExpected = operation.signalFrom === 'caller' || isKnown;
    const rejects = `make the function at ${this.#places.of(fn)} reject`;
    // A library that is given a callback, and gives that a signal, is ready for its rejection.
    const isForLibrary = isExpected && handedOut !== undefined && awaitsCallback(handedOut);
    if (!isKnown && (isOpen || (handedOut && !isForLibrary)))
      return abortWould(
        handedOut && !isForLibrary
          ? `${rejects}, and ${new Places(handedOut.source, this.#places.from).quoting(handedOut.node)}, which is given it, may not expect that`
          : `${rejects}, and not all of its callers can be found`,
        'Make the repair by hand, and see that whatever calls the function handles an abort.',
      );
    if (calls.length === 0 && !isExpected && !rejectsOnAbort(source, fn))
      return abortWould(
        `${rejects}, which no abort does today`,
        'Pass the signal by hand, and catch the abort in that function.',
      );
    const seeing = calls.filter((site) => fn !== operation.fn || !givesNoSignal(operation, site.source, site.node));
    return together(
      ...seeing.map((site) => () => this.#atCaller(site, site.source === source && contains(fn, site.node))),
    );
  }

  /** A function that calls itself from a handler is trying again, and not cleaning up. */
  #atCaller({ source, node: call }: Located<Call>, isRecursion: boolean): Plan {
    const places = new Places(source, this.#places.from);
    const cleanUp = isRecursion ? undefined : cleanUpAt(places, call);
    if (cleanUp) return cleanUp;
    const [fn, given] = [enclosingFunction(call), signalAt(source, call, true)];
    if (!fn) return unhandledAt(places, call);
    const operation: Operation = given
      ? operationWith(source, given)
      : { source, fn, signalFrom: 'itself', signalAt: () => undefined };
    const { isRequest } = this.#operation;
    return new Rejection({ ...operation, isRequest, from: places.from }, call, this.#way).of(call);
  }

  /** For a function within the operation: a callback, or a step with a name. */
  #stepUsed(fn: FunctionNode, use: Use): Plan {
    if (use.kind === 'called') return this.#settledAs(use.call);

    if (use.kind !== 'passed') return this.#unhandled(fn);
    // A stream hands the failure of its `pull` to its reader.
    if (isCallTo(use.call, platform.webStream)) return [];
    const outer = new Rejection(this.#operation, use.call, this.#way);
    return isCallTo(use.call, platform.handsOnPromises) ? outer.of(use.call) : outer.#passedTo(use.call);
  }
}

/** Timers and event sources drop what their callbacks return, whatever they pass them. */
const awaitsCallback = ({ node }: Located<Call>): boolean =>
  ![platform.timer, conventions.subscribe, lifecycle.dropsResult].some((names) => isCallTo(node, names)) &&
  nameOf(node.callee) !== 'forEach';

const unhandledAt = (places: Places, node: Node): Obstacle =>
  abortWould(
    `reject a promise that may have no handler (${places.of(node)})`,
    'Handle it there, with a `catch` that tests for an abort.',
  );

const returnInFinally = (source: Source, fn: FunctionNode, place: Node): Node | undefined =>
  earlyExitsOf(source, fn).find(
    (exit) =>
      exit.type === Kind.ReturnStatement &&
      [...ancestors(exit)].some(
        (block) =>
          block.parent?.type === Kind.TryStatement &&
          block.parent.finalizer === block &&
          contains(block.parent.block, place),
      ),
  );
