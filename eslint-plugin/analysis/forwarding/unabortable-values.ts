// Does a wait for this value go on after an abort?
//
//   await Promise.race([queue.next(), aborted(signal)]);   // no: one arm ends with the signal

import { conventions } from '../../known-apis/conventions.js';
import { platform } from '../../known-apis/platform.js';
import type { Settings } from '../../settings.js';
import { promiseExecutedBy } from '../flow/callers.js';
import { isRace, settlingUses } from '../flow/promises.js';
import { functionsOf, partsOf, possibleValues } from '../flow/values.js';
import { isStoppedByHand, reactsWithin } from '../model/aborts/reactions.js';
import { answersAbort } from '../model/aborts/registrations.js';
import { carriesSignal, isGivenSignal } from '../model/signals/carriers.js';
import { typesOf } from '../model/signals/checked-types.js';
import { calleeOf } from '../model/work/callees.js';
import { aftermathAt, isTeardownName } from '../model/work/clean-up.js';
import { pauseOf } from '../model/work/sleeps.js';
import { endsWithSignal, makersOf } from '../model/work/streams.js';
import { readsOf, variableOf, type Variable } from '../syntax/bindings.js';
import { perKey, perLink } from '../syntax/cache.js';
import { globalOf } from '../syntax/imports.js';
import { returnedBy } from '../syntax/node-index.js';
import { parameterAt, pathOf, rootNode, rootVariable } from '../syntax/paths.js';
import type { Source } from '../syntax/source.js';
import {
  callOf,
  contains,
  isCall,
  isFunction,
  Kind,
  memberOn,
  methodOf,
  nameOf,
  unwrap,
  type Call,
  type FunctionNode,
  type Node,
} from '../syntax/tree.js';

/** Judges whether a wait within an operation goes on after an abort. Where it cannot tell, it says no. */
export class UnabortableValues {
  readonly #source: Source;
  readonly #settings: Settings;
  readonly #operation: FunctionNode;

  constructor(source: Source, settings: Settings, operation: FunctionNode) {
    this.#source = source;
    this.#settings = settings;
    this.#operation = operation;
  }

  /** Whether a stream may end on abort, or would if the call that began it were given the signal. */
  mayEnd(stream: Node): boolean {
    const source = this.#source;
    const path = pathOf(source, stream);
    const parameter = parameterAt(source, path);
    // The source of a response that is handed in, or of a pipeline's stage, is out of sight.
    if (parameter && (parameter.fn !== this.#operation || conventions.response.test(rootVariable(path)?.name ?? '')))
      return true;
    return (
      endsWithSignal(source, stream) || makersOf(source, stream).some((call) => calleeOf(source, call, this.#settings))
    );
  }

  /** Nothing unless the value is a function of the operation. Its `await`s are judged by themselves, which leaves its result. */
  #ofLocal(callee: Node): boolean | undefined {
    const local = functionsOf(this.#source, callee).filter((fn) => contains(this.#operation.body, fn));
    if (local.length === 0) return undefined;
    return local
      .flatMap((fn) => returnedBy(this.#source, fn))
      .some((result) => isCall(unwrap(result)) && this.of(result));
  }

  /** Whether an abort listener may settle a promise that is made with an executor. */
  #isSettledByHand(executor: FunctionNode): boolean {
    const source = this.#source;
    const uses = (['resolve', 'reject'] as const).flatMap((which) => settlingUses(source, executor, which));
    const isPutAway = uses.some(({ kind, keys }) => kind === 'stored' || keys.length > 0);
    return uses.some((use) => answersAbort(source, use)) || (isPutAway && reactsWithin(source, this.#operation));
  }

  #ofCombination(call: Call): boolean | undefined {
    const [first] = call.arguments;
    const method = methodOf(call);
    if (!method) return undefined;
    if (platform.continuation.test(method.name)) return this.of(method.object);
    if (platform.promiseOfAll.test(globalOf(this.#source, call.callee) ?? ''))
      return first !== undefined && this.of(first);
    if (!first) return undefined;
    if (isRace(call)) return partsOf(unwrap(first))?.every((arm) => this.of(arm)) ?? false;
    return platform.mapping.test(method.name) ? this.#ofLocal(first) : undefined;
  }

  #readsBody(call: Call): boolean {
    const method = methodOf(call);
    if (method && platform.readsBody.test(method.name) && this.mayEnd(method.object)) return true;
    return call.arguments
      .flatMap((each) => partsOf(unwrap(each)) ?? [each])
      .some(
        (each) =>
          [conventions.response, conventions.body].some((names) => names.test(nameOf(each) ?? '')) && this.mayEnd(each),
      );
  }

  #ofCall(call: Call): boolean {
    const source = this.#source;
    const combined = this.#ofCombination(call);
    if (combined !== undefined) return combined;
    if (isTeardownName(nameOf(call.callee)) || calleeOf(source, call, this.#settings) || isGivenSignal(source, call))
      return false;
    const [first] = call.arguments;
    if (isFunction(first) && promiseExecutedBy(first)) return first.params.length > 0 && !this.#isSettledByHand(first);
    const local = pauseOf(source, call) ? undefined : this.#ofLocal(call.callee);
    const receiver = methodOf(call)?.object;
    return local ?? !(this.#readsBody(call) || (receiver !== undefined && isStoppedByHand(source, receiver)));
  }

  #ofName(node: Node): boolean {
    const source = this.#source;
    if (node.type === Kind.MemberExpression && carriesSignal(source, node.object)) return false;
    return possibleValues(source, node).every((path) => {
      const made = path.keys.length === 0 ? rootNode(path) : undefined;
      return made ? this.of(made) : path.root !== 'undefined' && !this.mayEnd(node);
    });
  }

  readonly #ofVariable = perKey(false, (_, variable: Variable): boolean => {
    const reads = readsOf(variable);
    const members = reads.flatMap((read) => memberOn(read) ?? []);
    const pushed = members.flatMap((member) => (nameOf(member) === 'push' ? (callOf(member)?.arguments ?? []) : []));
    return pushed.some((each) => this.of(each)) || (reads[0] !== undefined && this.#ofName(reads[0]));
  });

  readonly #ofValue = perLink(false, (source, node: Node): boolean => {
    if (node.type === Kind.ObjectExpression || isStoppedByHand(source, node)) return false;
    const parts = partsOf(node);
    // The arm of a condition that runs only with no signal, or after the abort, has nothing to heed.
    if (parts) return parts.some((part) => aftermathAt(source, part) === aftermathAt(source, node) && this.of(part));
    if (typesOf(source)?.categoryOf(node) === 'primitive' || pauseOf(source, node) === 'turn') return false;
    if (isCall(node)) return this.#ofCall(node);
    if (node.type !== Kind.Identifier) return node.type === Kind.MemberExpression && this.#ofName(node);
    const variable = variableOf(source, node);
    return variable ? this.#ofVariable(source, variable) : this.#ofName(node);
  });

  of(expression: Node): boolean {
    return this.#ofValue(this.#source, unwrap(expression));
  }
}
