// A repair makes a promise reject on abort. Where does that rejection go, and what must be added for it to do no harm?
//
//   try { return await fetch(url); } catch { return []; }   // the `catch` must first rethrow an abort

import { callersOf, promiseExecutedBy } from '../../analysis/flow/callers.js';
import { usesOf } from '../../analysis/flow/uses.js';
import { functionsOf } from '../../analysis/flow/values.js';
import { isGivenSignal } from '../../analysis/model/signals/carriers.js';
import { handlingOf } from '../../analysis/model/work/result-handling.js';
import { takerOf } from '../../analysis/model/work/signal-takers.js';
import { readsOf, variableOf } from '../../analysis/syntax/bindings.js';
import { globalOf } from '../../analysis/syntax/imports.js';
import type { Source } from '../../analysis/syntax/source.js';
import { excerptOf, lineOf, textOf } from '../../analysis/syntax/text.js';
import {
  ancestors,
  callOf,
  contains,
  enclosingFunction,
  isCallTo,
  isLoop,
  keyOf,
  Kind,
  memberOn,
  methodOf,
  nameOf,
  suspends,
  unwrap,
  wrapped,
  type Call,
  type FunctionNode,
  type Node,
} from '../../analysis/syntax/tree.js';
import { conventions } from '../../known-apis/conventions.js';
import { platform } from '../../known-apis/platform.js';
import { defaultSettings } from '../../settings.js';
import { insertFirst } from '../layout.js';
import { answerOfHandler, catcherOf, endsQuietly, rejectsOnAbort, throwsOwnError } from './abort-answers.js';
import { earlyExitsOf, startOf } from './early-exits.js';
import { abortWould, Obstacle, together, type Plan } from './plan.js';
import { isMadeForEffect, skippedRelease } from './releases.js';
import { settlerOf } from './settlers.js';

/** The function whose signal the repair uses. */
export interface Operation {
  source: Source;
  fn: FunctionNode;
  /** How to write `signal.` or `signal?.` at a place in it. Nothing where the signal is hidden there. */
  signalAt(place: Node): string | undefined;
  /**
   * Who may abort the signal. A `caller` that gives one expects a rejection. With a signal of the function `itself`, no
   * caller does. Where the `repair` adds the parameter, no present caller can abort.
   */
  signalFrom: 'caller' | 'itself' | 'repair';
  /** The text of the signal, where the call has another too. A test for an abort is then about that other one. */
  ownSignal?: string;
  /** The work ends by itself before long, so it may lose a race. A wait for an event, or a deadline, may not. */
  isRequest?: boolean;
}

/** Whether the function waits after `start` and before it gets to `end`. */
export function waitsBetween(source: Source, start: Node, end: Node): boolean {
  const fn = enclosingFunction(start);
  const loop = [...ancestors(start)].findLast(
    (above) => isLoop(above) && !contains(above, end) && (!fn || contains(fn, above)),
  );
  const from = loop ? loop.range[0] : start.range[1];
  return (fn ? earlyExitsOf(source, fn) : []).some(
    (node) => suspends(node) && node.range[0] >= from && node.range[0] < end.range[0] && !contains(node, end),
  );
}

const mostSteps = 50;

/** Follows one abort from where it shows to where it leaves the file. */
export class Rejection {
  readonly #operation: Operation;
  readonly #source: Source;
  readonly #seen = new Set<Node>();

  constructor(operation: Operation) {
    this.#operation = operation;
    this.#source = operation.source;
  }

  #line(node: Node): string {
    return `line ${lineOf(this.#source, node)}`;
  }

  #unhandled(node: Node): Obstacle {
    return abortWould(`reject a promise that may have no handler (${this.#line(node)})`);
  }

  #skipping(place: Node, bound: Node): Plan {
    const release = skippedRelease(this.#source, place, bound);
    if (!release) return [];
    return abortWould(
      `skip \`${excerptOf(this.#source, release)}\` (${this.#line(release)}), which is in no \`finally\``,
    );
  }

  /** For a throw at `place`. */
  thrownAt(place: Node): Plan {
    const [catcher, fn] = [catcherOf(place), enclosingFunction(place)];
    const override = (fn ? earlyExitsOf(this.#source, fn) : []).find(
      (each) =>
        each.type === Kind.ReturnStatement &&
        [...ancestors(each)].some(
          (above) =>
            above.parent?.type === Kind.TryStatement &&
            above.parent.finalizer === above &&
            contains(above.parent.block, place),
        ),
    );
    if (override) return abortWould(`be lost to the \`return\` in a \`finally\` (${this.#line(override)})`);
    return together(
      () => this.#skipping(place, catcher?.block ?? fn ?? this.#source.ast),
      () => {
        if (catcher) return this.#caughtBy(catcher.handler.body, catcher.handler.param, () => this.thrownAt(catcher));
        const promise = fn && promiseExecutedBy(fn);
        if (!promise) return fn ? this.#resultOf(fn, place) : [];
        return fn.async ? this.#unhandled(fn) : this.of(promise);
      },
    );
  }

  /** Makes an error handler rethrow an abort, before it does anything else. */
  rethrownBy(body: Node): Plan {
    const signal = contains(this.#operation.fn, body) ? this.#operation.signalAt(body) : undefined;
    const edits =
      signal !== undefined && !skippedRelease(this.#source, startOf(body), body)
        ? insertFirst(this.#source, body, `${signal}throwIfAborted()`)
        : undefined;
    return edits ?? abortWould(`be taken for a failure by the error handler on ${this.#line(body)}`);
  }

  #caughtBy(body: Node, error: Node | null | undefined, onward: () => Plan): Plan {
    if (this.#seen.has(body)) return [];
    this.#seen.add(body);
    const { ownSignal } = this.#operation;
    const text = textOf(this.#source, body);
    const answer = answerOfHandler(this.#source, body, error);
    const isAboutRival = ownSignal !== undefined && !text.includes(ownSignal) && conventions.abortWords.test(text);
    if (answer === 'handles' && !isAboutRival) return [];
    return together(() => (answer === 'swallows' || isAboutRival ? this.rethrownBy(body) : []), onward);
  }

  /** For the rejection of the promise that an expression gives. */
  of(promise: Node): Plan {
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
        return this.of(parent);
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

  #chained(call: Call, method: string | undefined): Plan {
    const handler = method === 'catch' ? call.arguments[0] : method === 'then' ? call.arguments[1] : undefined;
    const success = method === 'then' ? call.arguments[0] : undefined;
    if (!handler)
      return together(
        () => (success ? this.#skipping(call.callee, success) : []),
        () => this.of(call),
      );
    const settler = settlerOf(this.#source, handler);
    if (settler?.rejects && settler.maker.type === Kind.NewExpression) return this.of(settler.maker);
    const [fn] = functionsOf(this.#source, handler);
    if (!fn) return abortWould(`be taken for a failure by the error handler on ${this.#line(handler)}`);
    return this.#caughtBy(fn.body, fn.params[0], () => this.of(call));
  }

  #passedTo(call: Call): Plan {
    const [source, method] = [this.#source, methodOf(call)];
    const name = globalOf(source, call.callee);
    const settler = settlerOf(source, call.callee);
    if (settler?.maker.type === Kind.NewExpression) return this.of(settler.maker);
    if (method?.name === 'respondWith') return [];
    if (method?.name === 'push') return this.#keptIn(method.object, call);
    if (name === 'Promise.race' && !this.#operation.isRequest)
      return new Obstacle(`Where it loses the race on ${this.#line(call)}, its listener would stay on the signal.`);
    const passesOn = name === 'Promise.all' || name === 'Promise.race' || name === 'Promise.resolve';
    if (passesOn || takerOf(source, call, defaultSettings)) return this.of(call);
    return abortWould(
      `reach \`${excerptOf(source, call.callee)}\` (${this.#line(call)}), which may take it for a failure`,
    );
  }

  /** A promise in a variable has no handler until it is used, so no wait may come before that. */
  #keptIn(target: Node, value: Node): Plan {
    const name = unwrap(target);
    const variable = name.type === Kind.Identifier ? variableOf(this.#source, name) : undefined;
    const use = (variable ? readsOf(variable) : []).find((read) => {
      const member = memberOn(read);
      return read.range[0] >= value.range[1] && (!member || (callOf(member) && nameOf(member) !== 'push'));
    });
    const isPrompt =
      use && enclosingFunction(use) === enclosingFunction(value) && !waitsBetween(this.#source, value, use);
    return isPrompt ? this.of(use) : this.#unhandled(value);
  }

  #resultOf(fn: FunctionNode, place: Node): Plan {
    const source = this.#source;
    if (this.#seen.has(fn)) return [];
    this.#seen.add(fn);
    const { fn: owner, signalFrom } = this.#operation;
    if (fn !== owner && contains(owner, fn)) return this.#resultOfStep(fn);
    if (signalFrom === 'repair') return [];
    // A caller that gives no signal sees no abort, unless the signal is the function's own.
    const seesAbort = (call: Call): boolean => fn !== owner || signalFrom === 'itself' || isGivenSignal(source, call);
    const callers = callersOf(source, fn).filter(seesAbort);
    const dropped = callers.find((call) => isMadeForEffect(call) && handlingOf(source, call) === 'dropped');
    if (dropped) return this.#unhandled(dropped);
    // Work that is given the signal need not reject, and code that goes on to answer the abort shows that it does not.
    if (rejectsOnAbort(source, fn) && !endsQuietly(source, fn, place)) return [];
    if (signalFrom === 'itself' || endsQuietly(source, fn))
      return abortWould(`make the function on ${this.#line(fn)} reject, though it is not written for that`);
    if (throwsOwnError(source, fn))
      return abortWould(`make the function on ${this.#line(fn)} reject with another error than it does today`);
    if (this.#seen.size > mostSteps) return abortWould('reject more callers than can be followed');
    return together(...callers.map((call) => () => this.of(call)));
  }

  /** For a function within the operation: a callback, or a step with a name. */
  #resultOfStep(fn: FunctionNode): Plan {
    const steps = usesOf(this.#source, fn).map((use) => (): Plan => {
      if (use.kind === 'called') return this.of(use.call);
      if (use.kind === 'returned') return [];
      if (use.kind !== 'passed') return this.#unhandled(fn);
      // A stream hands the failure of its `pull` to its reader.
      if (isCallTo(use.call, platform.webStream)) return [];
      return isCallTo(use.call, platform.handsOnPromises) ? this.of(use.call) : this.#passedTo(use.call);
    });
    return together(...steps);
  }
}
