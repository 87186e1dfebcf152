import type { Settings } from '../../settings.js';
import { globalOf } from '../imports.js';
import { groupBy, nodesOf, returnedBy } from '../nodes.js';
import { functionsOf, pathOf, possiblePaths, rootNode } from '../paths.js';
import { isRace } from '../promises.js';
import type { Source } from '../source.js';
import {
  isCall,
  isFunction,
  Kind,
  memberOn,
  methodOf,
  nameOf,
  callOf,
  contains,
  unwrap,
  type Call,
  type FunctionNode,
  type Node,
  type NodeOf,
} from '../syntax.js';
import { typesOf } from '../types.js';
import { readsOf, variableOf } from '../bindings.js';
import { functionAround, signalAt, type Given } from './at-hand.js';
import { isStoppedByHand } from './by-hand.js';
import { calleeOf } from './callees.js';
import { carriesSignal, isGivenSignal, partsOf } from './carriers.js';
import { uncheckedAmong } from './checks.js';
import { comesFromSignal } from './drops.js';
import { fateOf } from './fates.js';
import { isTeardownName } from './names.js';
import { belongsTo } from './operations.js';
import { pauseOf } from './sleeps.js';

/** A wait that an abort neither ends nor is noticed after. */
export interface Wait {
  node: NodeOf<Kind.AwaitExpression | Kind.ForOfStatement>;
  kind: 'sleep' | 'await' | 'loop';
  signal: Given;
}

const readsBody = /^(json|text|arrayBuffer|blob|bytes|formData|read|next|toArray|pipeTo)$/;

/** Judges whether an abort leaves a wait for some value running. Where it cannot tell, it says no. */
class Judge {
  readonly #seen = new Set<Node>();
  readonly #source: Source;
  readonly #settings: Settings;
  readonly #operation: FunctionNode;

  constructor(source: Source, settings: Settings, operation: FunctionNode) {
    this.#source = source;
    this.#settings = settings;
    this.#operation = operation;
  }

  /** A function written within the operation has its own `await`s judged, so only what it returns is left. */
  #resultIgnores(fn: FunctionNode): boolean {
    return returnedBy(this.#source, fn).some((result) => isCall(unwrap(result)) && this.ignores(result));
  }

  #callbacksIgnore(callbacks: Node[]): boolean {
    return callbacks.some((each) =>
      isFunction(each) ? this.#resultIgnores(each) : !carriesSignal(this.#source, each),
    );
  }

  /** Whether a value is something that a call gave which has a place for the signal, and so is another rule's matter. */
  #comesFromTaker(expression: Node, depth = 0): boolean {
    return possiblePaths(this.#source, pathOf(this.#source, expression)).some((path) => {
      const root = rootNode(path);
      const maker = root?.type === Kind.AwaitExpression ? unwrap(root.argument) : root;
      if (!isCall(maker) || depth > 3) return false;
      const object = methodOf(maker)?.object;
      return (
        calleeOf(this.#source, maker, this.#settings) !== undefined ||
        (object !== undefined && this.#comesFromTaker(object, depth + 1))
      );
    });
  }

  isFed(expression: Node): boolean {
    return comesFromSignal(this.#source, expression) || this.#comesFromTaker(expression);
  }

  #callIgnores(call: Call): boolean {
    const source = this.#source;
    const [first] = call.arguments;
    const method = methodOf(call);
    if (isRace(call) && first) {
      const arms = partsOf(unwrap(first)) ?? [first];
      return arms.every((arm) => this.ignores(arm));
    }
    if (/^Promise\.(all|allSettled|resolve)$/.test(globalOf(source, call.callee) ?? ''))
      return first !== undefined && this.ignores(first);
    if (method && /^(then|catch|finally)$/.test(method.name)) return this.ignores(method.object);
    if (method && /^(map|flatMap)$/.test(method.name)) return this.#callbacksIgnore(call.arguments.slice(0, 1));

    const local = functionsOf(source, call.callee).filter(
      (fn) => contains(this.#operation.body, fn) && !pauseOf(source, call),
    );
    if (local.length > 0) return local.some((fn) => this.#resultIgnores(fn));
    if (isTeardownName(nameOf(call.callee)) || calleeOf(source, call, this.#settings) || isGivenSignal(source, call))
      return false;
    if (method && isStoppedByHand(source, method.object)) return false;
    if (method && readsBody.test(method.name) && this.isFed(method.object)) return false;
    const isBody = (argument: Node): boolean =>
      /^(res|resp)$|(response|body|stream|reader|iterator)$/i.test(nameOf(argument) ?? '');
    return !call.arguments.some((each) => isBody(each) && this.isFed(each));
  }

  /** What is pushed onto the list in a variable. */
  #pushedOnto(node: Node): Node[] {
    const variable = node.type === Kind.Identifier ? variableOf(this.#source, node) : undefined;
    const members = variable ? readsOf(variable).flatMap((read) => memberOn(read) ?? []) : [];
    return members.flatMap((member) => (nameOf(member) === 'push' ? (callOf(member)?.arguments ?? []) : []));
  }

  ignores(expression: Node): boolean {
    const source = this.#source;
    const node = unwrap(expression);
    if (this.#seen.has(node) || isStoppedByHand(source, node)) return false;
    this.#seen.add(node);
    const parts = partsOf(node);
    if (parts) return node.type !== Kind.ObjectExpression && parts.some((part) => this.ignores(part));
    if (typesOf(source)?.categoryOf(node) === 'primitive' || pauseOf(source, node) === 'turn') return false;
    if (isCall(node)) return this.#callIgnores(node);
    if (node.type !== Kind.Identifier && node.type !== Kind.MemberExpression) return false;

    if (this.#pushedOnto(node).some((each) => this.ignores(each))) return true;
    return possiblePaths(source, pathOf(source, node)).every((path) => {
      const made = rootNode(path);
      if (made && path.keys.length === 0) return this.ignores(made);
      return (
        path.root !== 'undefined' &&
        !this.isFed(node) &&
        !(node.type === Kind.MemberExpression && carriesSignal(source, node.object))
      );
    });
  }
}

function waitAt(source: Source, node: Wait['node'], settings: Settings): Wait | undefined {
  const signal = signalAt(source, node);
  if (!signal) return undefined;
  const isLoop = node.type === Kind.ForOfStatement;
  const value = isLoop ? node.right : node.argument;
  const isSleep = !isLoop && pauseOf(source, value) === 'sleep';
  if (!belongsTo(source, node, signal.fn, { isBackOff: isSleep })) return undefined;
  const judge = new Judge(source, settings, signal.fn);
  if (!judge.ignores(value) || (isLoop ? judge.isFed(value) : fateOf(source, value) === 'raced')) return undefined;
  return { node, signal, kind: isLoop ? 'loop' : isSleep ? 'sleep' : 'await' };
}

/** The waits of a file that go on after an abort of a signal at hand. No check excuses a sleep. */
export function unabortableWaitsIn(source: Source, settings: Settings): Wait[] {
  const nodes = [
    ...nodesOf(source, Kind.AwaitExpression),
    ...nodesOf(source, Kind.ForOfStatement).filter((loop) => loop.await),
  ];
  const waits = nodes.flatMap((node) => waitAt(source, node, settings) ?? []);
  return [...groupBy(waits, ({ node }) => functionAround(source, node))].flatMap(([fn, own]) => {
    const unchecked = new Set(
      fn &&
        uncheckedAmong(
          source,
          fn,
          own.map(({ node }) => node),
        ),
    );
    return own.filter(({ node, kind }) => kind === 'sleep' || unchecked.has(node));
  });
}
