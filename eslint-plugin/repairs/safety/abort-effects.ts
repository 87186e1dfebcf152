// What does it take for a call to be given a signal safely? That depends on how its callee shows an abort.
//
//   spawn('make', { signal }).on('error', reject);   // with no listener, the `error` event kills the process

import { definitionOf, promiseExecutedBy } from '../../analysis/flow/callers.js';
import { subscribedEvent } from '../../analysis/flow/events.js';
import { chainedOn } from '../../analysis/flow/promises.js';
import { dutiesWithin } from '../../analysis/leaks/duties.js';
import { verdictOn } from '../../analysis/leaks/verdicts.js';
import type { Callee } from '../../analysis/model/work/callees.js';
import { copiesArguments } from '../../analysis/model/work/copying-boundaries.js';
import { bindersOf, maySet, shapeOf, takerOf } from '../../analysis/model/work/signal-takers.js';
import { pauseOf } from '../../analysis/model/work/sleeps.js';
import { makersOf } from '../../analysis/model/work/streams.js';
import { functionsIn, membersNamed, nodesOf, within } from '../../analysis/syntax/node-index.js';
import { resolve } from '../../analysis/syntax/paths.js';
import type { Source } from '../../analysis/syntax/source.js';
import { calleeName } from '../../analysis/syntax/text.js';
import {
  contains,
  enclosingFunction,
  isCall,
  isCallTo,
  Kind,
  methodOf,
  nameOf,
  stringOf,
  withoutAwait,
  wrapped,
  type Call,
  type FunctionNode,
  type Node,
} from '../../analysis/syntax/tree.js';
import { conventions } from '../../known-apis/conventions.js';
import { platform } from '../../known-apis/platform.js';
import type { AbortEffect, Taker } from '../../known-apis/signal-takers.js';
import type { Edit } from '../../rule.js';
import { defaultSettings } from '../../settings.js';
import { freeName, insertAfter, insertAt, layoutOf, statementAround } from '../layout.js';
import { catchesAbort, endsQuietly, isCheckedNext } from './abort-answers.js';
import { Changes } from './changes.js';
import { waitsBetween } from './early-exits.js';
import { Interruption } from './interruptions.js';
import { spinningLoop } from './loops.js';
import type { Operation } from './operation.js';
import { Places } from './places.js';
import { abortWould, Obstacle, together, type Plan } from './plan.js';
import { Reach } from './reachable-work.js';
import { Rejection } from './rejections.js';
import { settlersRunBy } from './settlers.js';

/** The name of an executor's `reject`, which it gets here if it has none. */
function rejectOf(source: Source, executor: FunctionNode): { name: string; edits: Edit[] } | undefined {
  const [resolver, rejecter] = executor.params;
  if (rejecter) return rejecter.type === Kind.Identifier ? { name: rejecter.name, edits: [] } : undefined;
  if (!resolver) return undefined;
  const name = freeName(source, 'reject', executor);
  const isBare = !source.text.slice(executor.range[0], resolver.range[0]).includes('(');
  const edits = [insertAt(resolver.range[1], `, ${name}${isBare ? ')' : ''}`)];
  return { name, edits: isBare ? [insertAt(resolver.range[0], '('), ...edits] : edits };
}

function executorAround(node: Node): FunctionNode | undefined {
  const fn = enclosingFunction(node);
  return fn && promiseExecutedBy(fn) ? fn : undefined;
}

const listenForError = 'Pass the signal by hand, and handle the `error` that an abort causes.';
const usePipeline = 'Read it with `pipeline` of `node:stream/promises`, and give that the signal.';
const checkAfterwards = 'Pass the signal by hand, and call `signal.throwIfAborted()` before you use the result.';

/** Why a wait that the code follows with a check of its own must not end early. */
export function endingEarly(operation: Operation, wait: Node): Obstacle | undefined {
  return new Interruption(operation, wait).ofWork() ?? spinningLoop(new Places(operation.source, operation.from), wait);
}

class Work {
  readonly #operation: Operation;
  readonly #source: Source;
  readonly #call: Call;
  readonly #rejection: Rejection;
  /** The function around the call. */
  readonly #home: Node;

  constructor(operation: Operation, call: Call) {
    this.#operation = operation;
    this.#source = operation.source;
    this.#call = call;
    this.#rejection = new Rejection(operation, call);
    this.#home = enclosingFunction(call) ?? operation.source.ast;
  }

  /** Whether an expression is the call's result. Adding a listener gives the emitter again. */
  #is(expression: Node): boolean {
    const value = withoutAwait(resolve(this.#source, expression));
    if (value === this.#call) return true;
    const method = isCall(value) && isCallTo(value, conventions.subscribe) ? methodOf(value) : undefined;
    return method !== undefined && this.#is(method.object);
  }

  #methodCalls(isReceiver: (object: Node) => boolean): Call[] {
    return nodesOf(this.#source, Kind.CallExpression, this.#home).filter((call) => {
      const object = methodOf(call)?.object;
      return object !== undefined && isReceiver(object);
    });
  }

  #loop(): Node | undefined {
    const loop = nodesOf(this.#source, Kind.ForOfStatement, this.#home).find(
      (each) => each.await && this.#is(each.right),
    );
    return loop && !waitsBetween(this.#source, this.#call, loop.right) ? loop : undefined;
  }

  rejects(): Plan {
    const [source, call] = [this.#source, this.#call];
    const plan = this.#rejectsWithBody();
    const signal = plan instanceof Obstacle && isCheckedNext(source, call) ? this.#operation.signalAt(call) : undefined;
    if (signal === undefined) return plan;
    // The code answers an abort in its own way straight after the wait, so the wait only has to end early.
    const handler = pauseOf(source, call) ? '() => {}' : `(error) => { if (!${signal}aborted) throw error; }`;
    return signal.startsWith('error')
      ? plan
      : (endingEarly(this.#operation, call) ?? [insertAt(call.range[1], `.catch(${handler})`)]);
  }

  /** An abort also ends the body of a response, after the promise has been fulfilled. */
  #rejectsWithBody(): Plan {
    const source = this.#source;
    const later = this.#methodCalls(
      (object) => !contains(object, this.#call) && makersOf(source, object).includes(this.#call),
    );
    const isStreamed = later.some((call) => nameOf(call.callee) === 'pipe' || subscribedEvent(source, call) === 'data');
    if (isStreamed)
      return abortWould('make its body emit `error`, which `pipe` and `data` listeners do not pass on', usePipeline);
    const loops = nodesOf(source, Kind.ForOfStatement, this.#home).filter(
      (loop) => loop.await && !contains(loop.right, this.#call) && makersOf(source, loop.right).includes(this.#call),
    );
    const reads = [...later.filter((call) => isCallTo(call, platform.readsBody)), ...loops.map(({ right }) => right)];
    return together(
      ...[this.#call, ...reads].map((promise) => () => new Rejection(this.#operation, this.#call).of(promise)),
    );
  }

  /** For the promise that stands for the work. Where it is made around the call, what it does is a part of the work. */
  #rejectsAs(promise: Node): Plan {
    return new Rejection(this.#operation, contains(promise, this.#call) ? promise : this.#call).of(promise);
  }

  /** For a listener or a callback that is given the error. It must reject a promise with it. */
  #handedTo(handler: Node, otherwise: string): Plan {
    const settler = settlersRunBy(this.#source, handler).find(({ rejects }) => rejects);
    return settler?.maker.type === Kind.NewExpression
      ? this.#rejectsAs(settler.maker)
      : abortWould(otherwise, listenForError);
  }

  callsBack(): Plan {
    const callback = this.#call.arguments.at(-1) ?? this.#call;
    return this.#handedTo(callback, 'reach its callback as an error, which rejects no promise');
  }

  emitsError(): Plan {
    const [source, call] = [this.#source, this.#call];
    const calls = this.#methodCalls((object) => this.#is(object));
    if (calls.some(({ callee }) => nameOf(callee) === 'pipe'))
      return abortWould('make it emit `error`, which `pipe` does not pass on', usePipeline);
    const loop = this.#loop();
    if (loop?.type === Kind.ForOfStatement) return this.#rejection.thrownAt(loop.right);

    const unheard = 'make it emit `error`, which needs a listener that rejects';
    const listener = calls.find((each) => subscribedEvent(source, each) === 'error')?.arguments[1];
    const listen = (emitter: Node, code: string): Edit =>
      insertAt(wrapped(emitter).range[1], `.on(${layoutOf(source).quoted('error')}, ${code})`);
    const end = nodesOf(source, Kind.CallExpression, this.#home).find((each) => this.#waitsForEnd(each));
    // `once` rejects on `error`, but it stops listening if it is ever given the signal too.
    if (end)
      return together(
        () => this.#rejection.of(end),
        () => (listener ? [] : [listen(call, '() => {}')]),
      );

    // The promise is made around the call, or straight after it around the listeners.
    const subscription = calls.find((each) => subscribedEvent(source, each) !== undefined && executorAround(each));
    const executor = executorAround(call) ?? (subscription && executorAround(subscription));
    const promise = executor && promiseExecutedBy(executor);
    if (!promise || (!contains(executor, call) && waitsBetween(source, call, promise)))
      return abortWould(unheard, listenForError);
    if (new Reach(source, [call]).fromResolved(executor))
      return abortWould('make it emit `error` after the promise has been fulfilled', listenForError);
    if (this.#hasOwnPromises(executor))
      return abortWould('reject a promise in one of its listeners, which may have no handler', listenForError);
    if (listener) return this.#handedTo(listener, unheard);
    const reject = rejectOf(source, executor);
    const emitter = contains(executor, call) ? call : subscription && methodOf(subscription)?.object;
    if (!reject || !emitter) return abortWould(unheard, listenForError);
    return together(
      () => this.#rejectsAs(promise),
      () => [...reject.edits, listen(emitter, reject.name)],
    );
  }

  #hasOwnPromises(executor: FunctionNode): boolean {
    const source = this.#source;
    const chains = nodesOf(source, Kind.CallExpression, executor).filter((call) => nameOf(call.callee) === 'then');
    return (
      within(functionsIn(source), executor).some((fn) => fn.async) ||
      chains.some((call) => call.arguments.length < 2 && !chainedOn(call))
    );
  }

  /** A write to a child that the abort has killed fails, with an `error` event of its own. */
  feedsInput(): boolean {
    return within(membersNamed(this.#source, 'stdin'), this.#home).some(({ object }) => this.#is(object));
  }

  #waitsForEnd(call: Call): boolean {
    const [emitter, event] = call.arguments;
    return (
      emitter !== undefined &&
      conventions.finalEvent.test(stringOf(event) ?? '') &&
      this.#is(emitter) &&
      takerOf(this.#source, call, defaultSettings)?.onAbort === 'rejects' &&
      !waitsBetween(this.#source, this.#call, call)
    );
  }

  /** A check after a loop tells an abort from the end of the input. A loop that is left early may leave a listener. */
  endsQuietly(): Plan {
    const [source, loop] = [this.#source, this.#loop()];
    const signal = loop && statementAround(loop) === loop ? this.#operation.signalAt(loop) : undefined;
    const exits = [Kind.BreakStatement, Kind.ReturnStatement].flatMap((kind): Node[] =>
      loop ? nodesOf(source, kind, loop) : [],
    );
    if (!loop || !signal || exits.length > 0) return abortWould('end it as if it were complete', checkAfterwards);
    const isAwaited = wrapped(this.#call).parent?.type === Kind.AwaitExpression;
    return together(
      () => (isAwaited ? this.#rejection.of(this.#call) : []),
      () => this.#rejection.thrownAt(loop),
      () => [insertAfter(source, loop, `${signal}throwIfAborted()`)],
    );
  }

  isIterated(): boolean {
    return this.#loop() !== undefined;
  }
}

function effectOf(source: Source, call: Call, { onAbort, mode, callback }: Taker, work: Work): AbortEffect {
  const isPromisified = callback && isCall(resolve(source, call.callee));
  if (isPromisified) return 'rejects';
  if (!mode) return onAbort;
  const given = [call, ...bindersOf(source, call)].flatMap((each) => each.arguments);
  const isSet = given.some(
    (each) => shapeOf(source, each) === 'object' && maySet(source, each, [mode.key], mode.usually),
  );
  return isSet || (!mode.usually && work.isIterated()) ? mode.onAbort : onAbort;
}

/** A function that a queue or a pool is given to run. An abort frees its place there, and does not stop it. */
function changingTaskOf({ source, fn }: Operation, call: Call): Node | undefined {
  const changes = new Changes(source, fn);
  const tasks = call.arguments.filter(
    (each, index) => shapeOf(source, each) === 'function' || (index === 0 && nameOf(call.callee) === 'add'),
  );
  return tasks.find((task) => changes.byCallOf(task) !== 'none');
}

function planForKnownApi(operation: Operation, call: Call, taker: Taker): Plan {
  const { source } = operation;
  const { leavesListener, displaces } = taker;
  if (leavesListener)
    return new Obstacle(
      `\`${calleeName(source, call)}\` never removes the listener that it adds to a signal.`,
      'Give it a signal that follows this one, and lives no longer than the call.',
    );
  const options = [call, ...bindersOf(source, call), ...makersOf(source, call.callee)].flatMap(
    (each) => each.arguments,
  );
  if (displaces && options.some((each) => shapeOf(source, each) === 'object' && maySet(source, each, [displaces])))
    return new Obstacle(`It ignores \`${displaces}\` once it has a signal.`, 'Combine the two in that signal.');
  const task = taker.onAbort === 'rejects' && taker.work === 'watch' ? changingTaskOf(operation, call) : undefined;
  if (task)
    return abortWould(
      `end the wait while ${new Places(source, operation.from).quoting(task)} goes on with its changes`,
      'Let that function heed the signal itself.',
    );
  const work = new Work({ ...operation, isRequest: taker.work === 'request' }, call);
  const effect = effectOf(source, call, taker, work);
  if (effect !== 'rejects' && work.feedsInput()) return abortWould('make its `stdin` emit `error` too', listenForError);
  return work[effect]();
}

export const notCopyable = (name: string): Obstacle =>
  new Obstacle(
    `${name} runs in another thread or on a server, and a signal cannot be sent there.`,
    'Stop only the wait for it, or tell it to stop by a message of its own.',
  );

/** A function that has no row is taken to reject, as is the custom, unless its body shows otherwise. */
function planForFunction(operation: Operation, call: Call): Plan {
  const { source } = operation;
  const name = `\`${calleeName(source, call)}\``;
  if (call.type === Kind.NewExpression) return new Obstacle(`What ${name} does on abort is not known.`);
  if (copiesArguments(source, call)) return notCopyable(name);
  const helper = definitionOf(source, call);
  if (helper && (endsQuietly(helper.source, helper.fn) || catchesAbort(helper.source, helper.fn)))
    return abortWould(`end ${name} as if it were complete`, checkAfterwards);
  const duties = helper ? dutiesWithin(helper.source, helper.fn, defaultSettings) : [];
  if (helper && duties.some((duty) => verdictOn(helper.source, duty).kind !== 'met'))
    return new Obstacle(`${name} can leave its listener on the signal.`, `Mend that leak in ${name} first.`);
  return planForRejection(operation, call);
}

/** The edits that a call needs once its promise rejects on abort. */
export const planForRejection = (operation: Operation, call: Call): Plan => new Work(operation, call).rejects();

/** The edits, beside the signal itself, that a call needs once it has one. */
export const planForSignal = (operation: Operation, call: Call, { taker }: Pick<Callee, 'taker'>): Plan =>
  taker ? planForKnownApi(operation, call, taker) : planForFunction(operation, call);
