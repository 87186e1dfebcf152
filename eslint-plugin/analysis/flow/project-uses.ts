// Where in the project is a function called? This goes on where one file ends: through exports, arguments, results and
// fields. In ESLint the project is the one file.
//
//   export const route = makeRoute({ onWait: nextEvent });   // `nextEvent` runs at `onWait(…)` in `makeRoute`

import { conventions } from '../../known-apis/conventions.js';
import { perKey, type Query } from '../syntax/cache.js';
import { apiOf } from '../syntax/imports.js';
import { exportNamesAt, importedAt, importersOf, isInLibrary, sourcesReading } from '../syntax/modules.js';
import { membersNamed, nodesOf, within } from '../syntax/node-index.js';
import { isPlainKey, pathOf } from '../syntax/paths.js';
import type { Definition, Located, Source } from '../syntax/source.js';
import {
  assignmentTo,
  callOf,
  keyOf,
  Kind,
  nameOf,
  parametersOf,
  patternOf,
  unwrap,
  type Call,
  type FunctionNode,
  type Node,
  type NodeOf,
} from '../syntax/tree.js';
import { definitionOf } from './callers.js';
import { classAround, classOf, constructorOf, isClass, lineageOf, ownConstructorOf, type Class } from './classes.js';
import { isConstructor } from './operations.js';
import { keysOfState } from './state-holders.js';
import { usesOf, usesOfPattern, type Use } from './uses.js';
import { accessOf } from './visibility.js';

export interface CallSite extends Located<Call> {
  /** The arguments as the function gets them, which for `f.call(self, …)` is not as they are written. */
  given: Node[];
  /** False where only the name of a method matches, so that the call may be of another. */
  isSure: boolean;
}

export interface Calls {
  /** Those outside tests, other than in the function's own file. */
  sites: CallSite[];
  /** Where it is given to code that cannot be read, such as `setTimeout` or a framework. */
  handedOut: Located<Call>[];
  /** Whether the users of its package can call it. */
  isPublished: boolean;
  /** Whether it has gone where it cannot be followed. */
  isOpen: boolean;
}

/** The project's function or constructor that a call runs. */
export function targetOf(source: Source, call: Call): Definition | undefined {
  if (call.type === Kind.NewExpression) return constructorOf(classOf(source, call.callee));
  if (call.callee.type === Kind.Super) return constructorOf(classOf(source, classAround(call)?.superClass));
  return definitionOf(source, call);
}

/** A value that has gone further than this is taken to have gone anywhere. */
const mostUses = 400;

const isInType = ({ parent }: Node): boolean =>
  [Kind.TSTypeReference, Kind.TSClassImplements, Kind.TSInterfaceHeritage, Kind.TSQualifiedName].some(
    (kind) => kind === parent?.type,
  );

const isRelated = (a: Located<Class>, b: Located<Class>): boolean =>
  lineageOf(a).some(({ node }) => node === b.node) || lineageOf(b).some(({ node }) => node === a.node);

/** Whether a base class that cannot be read, or a decorator, may call the methods of a class. */
const isRunByFramework = (owner: Located<Class>): boolean =>
  Boolean(lineageOf(owner).at(-1)?.node.superClass) || owner.node.decorators.length > 0;

/** Whether the users of a package can get an object of a class. */
const leavesPackage = perKey(true, (source, node: Class): boolean => {
  if (!isInLibrary(source)) return false;
  const { sites, isOpen, isPublished } = constructionsOf(source, node);
  const leaves = ({ kind }: Use): boolean => kind === 'returned' || kind === 'escaped';
  return isOpen || isPublished || sites.some((site) => usesOf(site.source, site.node).some(leaves));
});

class Search implements Calls {
  readonly sites: CallSite[] = [];
  readonly handedOut: Located<Call>[] = [];
  isPublished = false;
  isOpen = false;
  readonly #seen = new Map<Node, Set<string>>();
  /** The function that is looked for, or the keys under which the value that is followed has it. */
  readonly #wanted: { fn?: FunctionNode; keys: string[] };

  constructor(wanted: { fn?: FunctionNode; keys: string[] }) {
    this.#wanted = wanted;
  }

  follow(source: Source, uses: Use[], isSure = true): this {
    for (const use of uses) {
      const seen = this.#seen.get(use.node) ?? new Set<string>();
      const key = `${use.kind} ${use.keys.join()}`;
      if (seen.has(key)) continue;
      this.#seen.set(use.node, seen.add(key));
      if (this.#seen.size > mostUses) this.isOpen = true;
      else this.#step(source, use, isSure);
    }
    return this;
  }

  #step(source: Source, use: Use, isSure: boolean): void {
    if (use.kind === 'called') {
      if (use.keys.length === 0) this.sites.push({ source, node: use.call, given: use.call.arguments, isSure });
    } else if (use.kind === 'read') this.#method(source, use.member, isSure);
    else if (use.kind === 'awaited' || use.kind === 'disposed') return;
    // What only shares a name with the value is not followed further than a call.
    else if (!isSure) return;
    else if (use.kind === 'passed') this.#passed(source, use);
    else if (use.kind === 'returned') this.#returned(source, use);
    else if (use.kind === 'stored' && exportNamesAt(source, use.node).length === 0)
      this.#stored(source, use.at, [use.key, ...use.keys]);
    else this.#escaped(source, use);
  }

  #method(source: Source, member: NodeOf<Kind.MemberExpression>, isSure: boolean): void {
    const [call, key] = [callOf(member), keyOf(member)];
    if (!call) return;
    if (key === 'call') this.sites.push({ source, node: call, given: call.arguments.slice(1), isSure });
    else if (key === 'bind' && call.arguments.length <= 1) this.follow(source, usesOf(source, call), isSure);
    else if (key === 'bind' || key === 'apply') this.isOpen ||= isSure;
  }

  #passed(source: Source, { call, index, keys }: Use & { kind: 'passed' }): void {
    const state = keysOfState(call);
    const target = state ? undefined : targetOf(source, call);
    const parameters = target ? parametersOf(target.fn) : [];
    const parameter = parameters[index];
    if (state) this.follow(source, usesOf(source, call, [...state, ...keys]));
    else if (!target) this.handedOut.push({ source, node: call });
    else if (parameters.slice(0, index + 1).some(({ type }) => type === Kind.RestElement)) this.isOpen = true;
    else if (parameter) {
      this.follow(target.source, usesOfPattern(target.source, parameter, keys));
      if (parameter.type === Kind.TSParameterProperty)
        this.#stored(target.source, parameter, [nameOf(patternOf(parameter.parameter)) ?? '*', ...keys]);
    }
  }

  #returned(source: Source, { fn, keys }: Use & { kind: 'returned' }): void {
    const { sites, handedOut, isOpen, isPublished } = callsOf(source, fn);
    this.isPublished ||= isPublished;
    this.isOpen ||= isOpen || sites.length === 0;
    this.handedOut.push(...handedOut);
    for (const site of sites) this.follow(site.source, usesOf(site.source, site.node, keys), site.isSure);
  }

  #escaped(source: Source, { node, keys }: Use): void {
    if (isInType(node)) return;
    if (isClass(node.parent) && node.parent.superClass === node) {
      this.#extended(source, node.parent);
      return;
    }
    const names = exportNamesAt(source, node);
    this.isOpen ||= names.length === 0;
    for (const name of names) {
      const { reads, isOpen, isPublished } = importersOf(source, name);
      this.isPublished ||= isPublished;
      this.isOpen ||= isOpen;
      for (const read of reads) this.follow(read.source, usesOf(read.source, read.node, keys));
      // CommonJS takes the keys of the one exported object for names.
      if (name === 'default' && keys.length > this.#wanted.keys.length) this.#stored(source, node, keys);
    }
  }

  #extended(source: Source, subclass: Class): void {
    const own = ownConstructorOf(subclass);
    if (!own) this.follow(source, usesOfClass(source, subclass));
    for (const node of own ? nodesOf(source, Kind.CallExpression, own) : [])
      if (node.callee.type === Kind.Super) this.sites.push({ source, node, given: node.arguments, isSure: true });
  }

  /** Once a value is in a field, every read of a key of that name may give it. */
  #stored(source: Source, at: Node, all: string[]): void {
    const rest = this.#wanted.keys;
    const key = all[all.length - rest.length - 1] ?? '*';
    const isField =
      all.length === rest.length + 1 && (at.type !== Kind.MemberExpression || at.object.type === Kind.ThisExpression);
    const node = isField ? classAround(at) : undefined;
    // With no other files to look in, a leading `_` is trusted.
    const isByCustom = !source.services.abortlint?.project && conventions.privateMember.test(key);
    const isPrivate = node !== undefined && (isByCustom || accessOf(source, node.body, key) === 'private');
    const sources = isPrivate ? [source] : isPlainKey(key) ? sourcesReading(source, key) : undefined;
    this.isOpen ||= !sources || (!isPrivate && node !== undefined && isRunByFramework({ source, node }));
    this.isPublished ||= !isPrivate && (node ? leavesPackage(source, node) : isInLibrary(source));
    for (const its of sources ?? []) {
      const members = membersNamed(its, key);
      for (const member of isPrivate ? within(members, node) : members) {
        const match = isPrivate ? 'sure' : this.#match(its, member, node && { source, node });
        if (match && !assignmentTo(member)) this.follow(its, usesOf(its, member, rest), match === 'sure');
      }
      for (const pattern of nodesOf(its, Kind.ObjectPattern, isPrivate ? node : undefined))
        if (pattern.properties.some((each) => each.type === Kind.Property && keyOf(each) === key))
          this.follow(its, usesOfPattern(its, pattern, [key, ...rest]), isPrivate);
    }
  }

  /** Whether a member of the right name is the one that holds the value. `owner` is the class whose field that is. */
  #match(source: Source, member: NodeOf<Kind.MemberExpression>, owner?: Located<Class>): 'sure' | 'maybe' | undefined {
    const object = unwrap(member.object);
    const around = object.type === Kind.ThisExpression || object.type === Kind.Super ? classAround(member) : undefined;
    if (around) return owner && isRelated(owner, { source, node: around }) ? 'sure' : undefined;
    if (apiOf(source, object) && !importedAt(source, pathOf(source, object))) return undefined;
    const call = this.#wanted.fn && callOf(member);
    const target = call && definitionOf(source, call);
    if (target) return target.fn === this.#wanted.fn ? 'sure' : undefined;
    const maker = pathOf(source, object);
    const made =
      maker.keys.length === 0 && typeof maker.root === 'object' && 'callee' in maker.root ? maker.root : undefined;
    const instance = made?.type === Kind.NewExpression ? classOf(source, made.callee) : undefined;
    if (!instance || !owner) return 'maybe';
    return isRelated(owner, instance) ? 'sure' : undefined;
  }
}

function usesOfClass(source: Source, node: Class): Use[] {
  if (node.type === Kind.ClassExpression || !node.id) return usesOf(source, node);
  // A class has its name twice: within its body, and around it.
  const [outer, inner] = source.scopeManager.getDeclaredVariables(node);
  const reads = [outer, inner].flatMap((variable) => variable?.references ?? []).filter((each) => each.isRead());
  const exported: Use[] = exportNamesAt(source, node).length > 0 ? [{ kind: 'escaped', node, keys: [] }] : [];
  return [
    ...exported,
    ...reads.flatMap(({ identifier }) =>
      identifier.parent.type === Kind.TSTypeQuery ? [] : usesOf(source, identifier),
    ),
  ];
}

const unfinished: Calls = { sites: [], handedOut: [], isPublished: false, isOpen: true };

/** The places that make an object of a class, or of one that extends it. */
export const constructionsOf: Query<Class, Calls> = perKey(unfinished, (source, node: Class): Calls =>
  new Search({ keys: [] }).follow(source, usesOfClass(source, node)),
);

export const callsOf: Query<FunctionNode, Calls> = perKey(unfinished, (source, fn: FunctionNode): Calls => {
  const owner = isConstructor(fn) ? classAround(fn) : undefined;
  if (owner) return constructionsOf(source, owner);
  const calls = new Search({ fn, keys: [] }).follow(source, usesOf(source, fn));
  calls.isOpen ||= fn.parent.type === Kind.MethodDefinition && fn.parent.decorators.length > 0;
  return calls;
});

/** The calls of the method `name` of an object, which one file has followed as far as `uses`. */
export const callsOfMethod = (source: Source, uses: Use[], name: string): Calls =>
  new Search({ keys: [name] }).follow(source, uses);
