// From which values can a piece of work still be reached? Where that cannot be ruled out, it can.
//
//   const socket = connect();
//   return new Session(socket);   // the result reaches the socket

import { promiseExecutedBy } from '../../analysis/flow/callers.js';
import { subscribedEvent } from '../../analysis/flow/events.js';
import { settlingUses } from '../../analysis/flow/promises.js';
import { functionsOf, partsOf } from '../../analysis/flow/values.js';
import { parameterOf, readsOf, variableOf, writesOf, type Variable } from '../../analysis/syntax/bindings.js';
import { globalOf } from '../../analysis/syntax/imports.js';
import { nodesOf, returnedBy } from '../../analysis/syntax/node-index.js';
import { pathOf, resolve, type Path } from '../../analysis/syntax/paths.js';
import type { Source } from '../../analysis/syntax/source.js';
import {
  assignmentTo,
  callOf,
  callTaking,
  contains,
  isCall,
  isCallTo,
  isFunction,
  Kind,
  memberOn,
  methodOf,
  unwrap,
  type Call,
  type FunctionNode,
  type Node,
} from '../../analysis/syntax/tree.js';
import { askAboutType } from '../../analysis/syntax/type-checker.js';
import { conventions } from '../../known-apis/conventions.js';
import { platform } from '../../known-apis/platform.js';
import { givesPlainData, isPlainData } from './plain-data.js';

/** The variables of the code around a function that it uses. */
const capturedBy = (source: Source, fn: FunctionNode): Variable[] =>
  nodesOf(source, Kind.Identifier, fn).flatMap((name) => {
    const variable = variableOf(source, name);
    const isUse = variable?.references.some(({ identifier }) => identifier === name);
    return variable && isUse && !variable.identifiers.some((each) => contains(fn, each)) ? [variable] : [];
  });

export class Reach {
  readonly #source: Source;
  readonly #work: Set<Path['root']>;
  readonly #ending: Node | undefined;
  /** What the present question has looked at. A second look, in a circle or not, would add nothing. */
  readonly #seen = new Set<Node | Variable>();

  /** `work` is the expressions that made it, and the variables that are it. `ending` is a promise to leave aside. */
  constructor(source: Source, work: Iterable<Path['root']>, ending?: Node) {
    this.#source = source;
    this.#work = new Set(work);
    this.#ending = ending;
  }

  /** Whether the work can be reached from a value. */
  from(value: Node): boolean {
    this.#seen.clear();
    return this.#value(value);
  }

  /** The same for what an `await` of the value gives. */
  fromOutcome(promise: Node): boolean {
    this.#seen.clear();
    return this.#outcome(promise);
  }

  /** The same for what an executor resolves its promise with. */
  fromResolved(maker: FunctionNode | Call): boolean {
    this.#seen.clear();
    return this.#resolved(maker);
  }

  #isNew(each: Node | Variable): boolean {
    return !this.#seen.has(each) && Boolean(this.#seen.add(each));
  }

  #value(expression: Node): boolean {
    const [source, node] = [this.#source, unwrap(expression)];
    if (node === this.#ending || !this.#isNew(node)) return false;
    if (isFunction(node)) return capturedBy(source, node).some((variable) => this.#variable(variable));
    if (this.#work.has(node)) return true;
    const { root, keys } = pathOf(source, node);
    const isWork = keys.length === 0 && this.#work.has(root) && typeof root === 'object' && 'type' in root;
    if (isWork) return true;
    if (isPlainData(source, expression)) return false;
    if (node.type === Kind.Identifier) {
      const variable = variableOf(source, node);
      return variable !== undefined && this.#variable(variable);
    }
    if (node.type === Kind.MemberExpression) return this.#value(node.object);
    if (node.type === Kind.AwaitExpression) return this.#outcome(node.argument);
    if (isCall(node)) return [node.callee, ...node.arguments].some((part) => this.#value(part));
    // A class, a template's tag or JSX may keep whatever it names.
    return (partsOf(node) ?? nodesOf(source, Kind.Identifier, node)).some((part) => this.#value(part));
  }

  #variable(variable: Variable): boolean {
    if (this.#work.has(variable)) return true;
    if (!this.#isNew(variable)) return false;
    const source = this.#source;
    const parameter = parameterOf(source, variable);
    const call = parameter && callTaking(parameter.fn);
    if (call && !promiseExecutedBy(parameter.fn) && this.#callsBackWith(call)) return true;
    const written = writesOf(source, variable).flatMap((write) => (write.kind === 'value' ? [write.value] : []));
    const putIn = readsOf(variable).flatMap((read): Node[] => {
      const member = memberOn(read);
      const [assignment, method] = member ? [assignmentTo(member), callOf(member)] : [];
      if (assignment) return [assignment.right];
      return method && isCallTo(method, platform.addToCollection) ? method.arguments : [];
    });
    return [...written, ...putIn].some((value) => this.#value(value));
  }

  /** Whether what a call gives its callbacks may reach the work, as the response of `get(url, callback)` does. */
  #callsBackWith(call: Call): boolean {
    const [method, event] = [methodOf(call), subscribedEvent(this.#source, call) ?? ''];
    if (conventions.dataEvent.test(event) || conventions.finalEvent.test(event)) return false;
    if (platform.timer.test(globalOf(this.#source, call.callee) ?? ''))
      return call.arguments.slice(2).some((each) => this.#value(each));
    if (method && platform.continuation.test(method.name)) return this.#outcome(method.object);
    const inputs = [call.callee, ...call.arguments.filter((each) => !isFunction(each))];
    return this.#work.has(call) || inputs.some((each) => this.#value(each));
  }

  #resolved(maker: FunctionNode | Call): boolean {
    return settlingUses(this.#source, maker, 'resolve').some((use) => {
      if (use.kind === 'called') return use.call.arguments.some((each) => this.#outcome(each));
      if (use.kind !== 'passed' || isCallTo(use.call, conventions.unsubscribe)) return false;
      const isRejection = methodOf(use.call)?.name === 'then' && use.index === 1;
      return !isRejection && this.#callsBackWith(use.call);
    });
  }

  #outcome(expression: Node): boolean {
    const source = this.#source;
    if (givesPlainData(source, expression)) return false;
    const node = resolve(source, expression) ?? unwrap(expression);
    if (node === this.#ending) return false;
    const { keys } = pathOf(source, node);
    // A promise that is a property of the work, such as `job.done`, is its outcome, unless a type or a name objects.
    const key = keys.at(-1);
    if (key !== undefined) {
      const isLive = askAboutType(source, node, (checker, type) => {
        return (checker.getAwaitedType(type) ?? type).getProperties().length > 0;
      });
      return (isLive === true || conventions.response.test(key) || conventions.body.test(key)) && this.#value(node);
    }
    return isCall(node) ? this.#outcomeOfCall(node) : this.#value(expression);
  }

  #outcomeOfCall(call: Call): boolean {
    const [source, method, [first]] = [this.#source, methodOf(call), call.arguments];
    if (method && platform.readsWholeBody.test(method.name)) return false;
    if (isFunction(first) && promiseExecutedBy(first)) return this.#resolved(first);
    const list = first && globalOf(source, call.callee)?.startsWith('Promise.') ? resolve(source, first) : undefined;
    if (list?.type === Kind.ArrayExpression) return list.elements.some((each) => each && this.#outcome(each));
    if (!method || !platform.continuation.test(method.name)) return this.#value(call);
    const handlers = first && method.name === 'then' ? functionsOf(source, first) : [];
    if (handlers.length === 0) return this.#outcome(method.object);
    const isInline = isFunction(first);
    return (
      (!isInline && this.#outcome(method.object)) ||
      handlers.some((fn) => this.#isNew(fn) && returnedBy(source, fn).some((value) => this.#outcome(value)))
    );
  }
}
