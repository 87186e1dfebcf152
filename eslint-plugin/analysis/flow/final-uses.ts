// What becomes of a value in the end? This goes on where `usesOf` stops: through fields, refs, collections and the
// file's own functions. Whatever it cannot follow is among the answers, so no answer means that nothing uses the value.
//
//   this.#jobs.set(id, { stop });
//   this.#jobs.get(id)?.stop();   // `stop` is called here

import { componentExtensions, hooksWithDependencies } from '../../known-apis/frameworks.js';
import { platform } from '../../known-apis/platform.js';
import { variableOf, writesOf, type Variable } from '../syntax/bindings.js';
import { globalOf } from '../syntax/imports.js';
import { callsNamed, membersNamed, nodesOf, within } from '../syntax/node-index.js';
import { pathOf, rootNode } from '../syntax/paths.js';
import type { Source } from '../syntax/source.js';
import {
  ancestors,
  callOf,
  isCall,
  isCallTo,
  isFunction,
  keyOf,
  Kind,
  methodOf,
  nameOf,
  parametersOf,
  unwrap,
  wrapped,
  type Call,
  type FunctionNode,
  type Node,
  type NodeOf,
} from '../syntax/tree.js';
import { iterationOf } from './callers.js';
import { keysOfState, setterOf, stateMadeBy } from './state-holders.js';
import { Follower, mostKeys, type Use } from './uses.js';
import { functionsOf, storedIn } from './values.js';
import { accessOf, allCallsOf } from './visibility.js';

const isAnyKey = (key: string): boolean => key === '*' || key.startsWith('[');

/** Whether a value is a new object or collection, which no other code has yet. */
function isFresh(source: Source, value: Node): boolean {
  const node = unwrap(value);
  if (node.type === Kind.NewExpression) return isCallTo(node, platform.collection);
  if (node.type === Kind.CallExpression) return keysOfState(node) !== undefined;
  return (
    (node.type === Kind.ObjectExpression && !hasMethodUsingThis(source, node)) || node.type === Kind.ArrayExpression
  );
}

/** Whether markup, or another script of the page, can use a top-level variable. */
function isSeenByPage(source: Source, { scope }: Variable): boolean {
  if (scope.block !== source.ast) return false;
  if (componentExtensions.some((extension) => source.filename.endsWith(extension))) return true;
  const isModule = source.ast.body.some(({ type }) => type.startsWith('Import') || type.startsWith('Export'));
  return !isModule && callsNamed(source, 'require').length === 0 && membersNamed(source, 'exports').length === 0;
}

/** Whether a method of an object literal can get at its other properties. */
const hasMethodUsingThis = (source: Source, object: Node): boolean =>
  nodesOf(source, Kind.FunctionExpression, object).some((fn) => nodesOf(source, Kind.ThisExpression, fn).length > 0);

class Tracer extends Follower {
  readonly #visited = new Map<Node, Set<string>>();

  #escape(node: Node, keys: string[]): void {
    this.uses.push({ kind: 'escaped', node, keys });
  }

  override value(node: Node, keys: string[]): void {
    const visited = this.#visited.get(node) ?? new Set<string>();
    if (visited.has(keys.join())) return;
    this.#visited.set(node, visited.add(keys.join()));
    if (keys.length > mostKeys || (node.type === Kind.ObjectExpression && hasMethodUsingThis(this.source, node)))
      this.#escape(node, keys);
    else super.value(node, keys);
  }

  override variable(variable: Variable | undefined, keys: string[], from: Node): void {
    if (keys.length > mostKeys || (variable && isSeenByPage(this.source, variable))) this.#escape(from, keys);
    super.variable(variable, keys, from);
  }

  protected override member(member: NodeOf<Kind.MemberExpression>, key: string, rest: string[]): void {
    const call = callOf(member);
    if (isAnyKey(key) && call && !member.computed) this.#methodOfCollection(call, rest);
    else if (isAnyKey(key) || key === keyOf(member) || isAnyKey(keyOf(member) ?? '*')) this.value(member, rest);
  }

  #methodOfCollection(call: Call, rest: string[]): void {
    const [callback] = call.arguments;
    const iterates = isFunction(callback) && iterationOf(callback) !== undefined && nameOf(call.callee) !== 'reduce';
    if (iterates) this.#element(callback.params[0], rest, call);
    if (isCallTo(call, platform.givesElement)) this.value(call, rest);
    else if (isCallTo(call, platform.givesElements)) this.value(call, ['*', ...rest]);
    else if (
      !iterates &&
      ![platform.addToCollection, platform.takeFromCollection, platform.keepsElements].some((names) =>
        isCallTo(call, names),
      )
    )
      this.#escape(call, ['*', ...rest]);
  }

  /** An element goes to `pattern`. The element of a map is a pair, with the value second. */
  #element(pattern: Node | undefined, keys: string[], from: Node): void {
    const target = pattern?.type === Kind.ArrayPattern && !isAnyKey(keys[0] ?? '') ? pattern.elements[1] : pattern;
    if (target) this.assign(target, keys, from);
  }

  /** The value is put under `keys` of `owner`. */
  #store(owner: Node, keys: string[], from: Node): void {
    const node = unwrap(owner);
    if (node.type === Kind.MemberExpression) this.#store(node.object, [keyOf(node) ?? '*', ...keys], from);
    else if (node.type === Kind.ThisExpression) this.#storeInField(node, keys, from);
    else {
      const variable = node.type === Kind.Identifier ? variableOf(this.source, node) : undefined;
      const writes = variable ? writesOf(this.source, variable) : [];
      if (
        !writes.every((write) => write.kind === 'value' && write.keys.length === 0 && isFresh(this.source, write.value))
      )
        this.#escape(from, keys);
      this.variable(variable, keys, from);
    }
  }

  #storeInField(at: Node, [key = '*', ...keys]: string[], from: Node, isDirect = false): void {
    const body = [...ancestors(at)].find((above) => above.type === Kind.ClassBody);
    const holders = body && !isDirect ? storedIn(this.source, { root: body, keys: [] }, key) : undefined;
    const isOwn = !holders || (holders.length > 0 && holders.every((each) => isFresh(this.source, each)));
    if (!body || !isOwn || accessOf(this.source, body, key) !== 'private')
      this.uses.push({ kind: 'stored', node: from, keys, key, at });
    for (const member of within(membersNamed(this.source, key), body ?? this.source.ast)) this.value(member, keys);
    // As in `const { controller } = this`.
    for (const self of body ? nodesOf(this.source, Kind.ThisExpression, body) : []) {
      const { parent } = wrapped(self);
      if (parent?.type === Kind.VariableDeclarator && parent.id.type === Kind.ObjectPattern)
        this.assign(parent.id, [key, ...keys], from);
    }
  }

  /** Whether the call that the value is passed to could be followed. */
  #passed({ call, index, keys, node }: Use & { kind: 'passed' }): boolean {
    const [method, name] = [methodOf(call), nameOf(call.callee) ?? ''];
    const state = keysOfState(call);
    const setter = pathOf(this.source, call.callee);
    const maker = rootNode(setter);
    if (index === 1 && hooksWithDependencies.has(name)) return true;
    if (state) this.value(call, [...state, ...keys]);
    else if (isCall(maker) && setterOf(maker) && keysOfState(maker)) this.value(maker, ['0', ...keys]);
    else if (globalOf(this.source, call.callee) && isCallTo(call, platform.givesElements))
      this.value(call, ['*', ...keys.slice(1)]);
    else if (method && isCallTo(call, platform.addToCollection)) this.#store(method.object, ['*', ...keys], node);
    else
      return (
        (method !== undefined &&
          (isCallTo(call, platform.takeFromCollection) || isCallTo(call, platform.keepsElements))) ||
        this.#enter(call, index, keys, node)
      );
    return true;
  }

  #enter(call: Call, index: number, keys: string[], from: Node): boolean {
    const [fn, ...others] = functionsOf(this.source, call.callee);
    const parameter = fn && parametersOf(fn)[index];
    // A method that is not private may be overridden.
    const isSure = fn && others.length === 0 && (!methodOf(call) || allCallsOf(this.source, fn));
    if (!isSure || !parameter || parameter.type === Kind.RestElement) return false;
    this.assign(parameter, keys, from);
    return true;
  }

  #returned(fn: FunctionNode, keys: string[]): boolean {
    const state = stateMadeBy(fn);
    const calls = state ? [state] : fn.generator ? undefined : allCallsOf(this.source, fn);
    for (const call of calls ?? []) this.value(call, state ? [...(keysOfState(state) ?? []), ...keys] : keys);
    return calls !== undefined;
  }

  /** Whether a loop, or a spread into a list, that takes the value's holder apart could be followed. */
  #takenApart({ parent }: Node, [key = '', ...rest]: string[]): boolean {
    if (parent?.type === Kind.SpreadElement && parent.parent.type === Kind.ArrayExpression)
      this.value(parent.parent, [key, ...rest]);
    else if (parent?.type === Kind.ForOfStatement && parent.left.type === Kind.VariableDeclaration && isAnyKey(key))
      this.#element(parent.left.declarations[0].id, rest, parent.left);
    else return false;
    return true;
  }

  protected override record(use: Use): void {
    if (use.kind === 'stored') {
      const owner = use.at.type === Kind.MemberExpression ? unwrap(use.at.object) : undefined;
      if (owner && owner.type !== Kind.ThisExpression) this.#store(owner, [use.key, ...use.keys], use.node);
      else this.#storeInField(use.at, [use.key, ...use.keys], use.node, true);
      return;
    }
    const isFollowed =
      use.kind === 'awaited' ||
      (use.kind === 'passed' && this.#passed(use)) ||
      (use.kind === 'returned' && this.#returned(use.fn, use.keys)) ||
      (use.kind === 'escaped' && use.keys.length > 0 && this.#takenApart(use.node, use.keys));
    if (!isFollowed) this.uses.push(use);
  }
}

/** The last uses of what `keys` lead to from the value that `node` makes. One that is `stored` is in a field that others can read. */
export function finalUsesOf(source: Source, node: Node, keys: string[] = []): Use[] {
  const tracer = new Tracer(source);
  tracer.value(node, keys);
  return tracer.uses;
}
