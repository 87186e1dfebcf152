// Which sources can reach this place? The search runs backwards from a signal to whatever makes it: through arguments,
// options, fields, results and collections, in all the project's files. In ESLint the project is the one file.
//
//   const shutdown = new AbortController();
//   export const handle = () => wait(shutdown.signal);   // within `wait`: that controller, many times

import { conventions } from '../../../known-apis/conventions.js';
import { platform } from '../../../known-apis/platform.js';
import { classOf, constructorOf, lineageOf, ownConstructorOf, type Class } from '../../flow/classes.js';
import { targetOf, type CallSite } from '../../flow/project-uses.js';
import { storedIn } from '../../flow/values.js';
import { parameterOf, type Parameter, type Variable } from '../../syntax/bindings.js';
import { importedAt } from '../../syntax/modules.js';
import { callsMatching, returnedBy } from '../../syntax/node-index.js';
import { extend, pathOf, rootNode, rootVariable, samePath, type Path } from '../../syntax/paths.js';
import type { Located, Source } from '../../syntax/source.js';
import {
  isCall,
  isCallTo,
  isFunction,
  isNullish,
  Kind,
  methodOf,
  nameOf,
  parametersOf,
  patternOf,
  withoutAwait,
  type Call,
  type FunctionNode,
  type Node,
} from '../../syntax/tree.js';
import { restOf } from '../signals/carriers.js';
import { controllerAt } from '../signals/controllers.js';
import { offeredTo } from '../signals/offered.js';
import { originsOf, type Origin } from '../signals/origins.js';
import { signalParametersOf, type Given } from '../signals/parameters.js';
import { natureOfPath } from '../signals/recognition.js';
import { endingsOf } from './aborts.js';
import { callersPassing, givenAt, makesOwnSignal } from './parameter-callers.js';
import { isRetryOf, timesSince } from './repetition.js';
import type { Maker, SignalSource } from './signal-source.js';

/** How the search has come to where it is. */
interface Trail {
  /** The place that the signal has to reach, in the function that the search is in. */
  at: Located;
  isRepeated: boolean;
  handedOn?: Located;
  /** The calls whose results are being looked into, the innermost first. Their parameters lead back to them alone. */
  entered: { fn: FunctionNode; site: CallSite }[];
  /** The functions whose callers it has gone out to. */
  left: FunctionNode[];
}

/** A signal that comes by more steps than this may come from anywhere. */
const mostSteps = 300;

/** That ends `node = node.next`. */
const mostKeys = 6;

class Search {
  readonly found: SignalSource[] = [];
  readonly #seen = new Map<unknown, Set<string>>();
  #steps = 0;

  #add(maker: Maker, { isRepeated, handedOn }: Trail): void {
    this.found.push({
      ...maker,
      isRepeated: isRepeated || maker.kind === 'unknown' || maker.kind === 'users',
      handedOn,
    });
  }

  /** The trail once it has come back to where a value is made or taken as a parameter. */
  #since(trail: Trail, made: Located): Trail {
    return { ...trail, at: made, isRepeated: trail.isRepeated || timesSince(trail.at, made) === 'many' };
  }

  #value(source: Source, value: Node, keys: string[], trail: Trail): void {
    this.path(source, extend(source, pathOf(source, value), keys), trail);
  }

  path(source: Source, path: Path, trail: Trail): void {
    const seen = this.#seen.get(path.root) ?? new Set<string>();
    const key = [path.keys, trail.isRepeated, trail.at.node.range, trail.entered[0]?.site.node.range].join(' ');
    if (seen.has(key)) return;
    this.#seen.set(path.root, seen.add(key));
    if (++this.#steps > mostSteps || path.keys.length > mostKeys) this.#add({ kind: 'unknown' }, trail);
    else for (const origin of originsOf(source, path)) this.#origin(source, origin, trail);
  }

  #origin(source: Source, origin: Origin, trail: Trail): void {
    if (origin.kind === 'outside' || origin.kind === 'unknown') {
      if (origin.path) this.#beyondFile(source, origin.path, trail, origin.kind === 'outside');
      else this.#add({ kind: 'framework', made: trail.at }, trail);
      return;
    }
    if (!isCall(origin.node)) return;
    const made = { source, node: origin.node };
    if (controllerAt(source, origin.node)) {
      const times = trail.isRepeated ? 'many' : timesSince(trail.at, made, endingsOf(made));
      const { handedOn } = trail;
      this.found.push({
        kind: 'controller',
        made,
        isRepeated: times === 'many',
        isAlwaysAborted: times === 'ended',
        handedOn,
      });
      return;
    }
    const since = this.#since(trail, made);
    if (origin.kind === 'derived') {
      const start = this.found.length;
      for (const each of origin.sources) this.#origin(source, each, since);
      // A signal that is merged with a timeout goes with the timeout, however long its other sources last.
      const merged = this.found.slice(start);
      if (merged.some(({ kind, handedOn }) => kind === 'timeout' && handedOn === since.handedOn))
        for (const each of merged) Object.assign(each, { isRepeated: since.isRepeated, handedOn: since.handedOn });
    } else if (origin.kind === 'timeout') this.#add({ kind: 'timeout', made }, since);
    else if (!this.#instance(made, origin.keys, since)) this.#add({ kind: 'framework', made }, since);
  }

  /** For a path that its own file does not explain. `isOlder` says that it was there before the call that gave it. */
  #beyondFile(source: Source, path: Path, trail: Trail, isOlder: boolean): void {
    const imported = importedAt(source, path);
    const [variable, node] = [rootVariable(path), withoutAwait(rootNode(path))];
    if (imported) this.path(imported.source, imported.path, trail);
    else if (variable) this.#variable(source, variable, path.keys, trail);
    else if (node?.type === Kind.ClassBody) this.#field({ source, node: node.parent }, path.keys, trail);
    else if (isCall(node)) this.#result({ source, node }, path.keys, trail, isOlder);
    else if (node?.type === Kind.ObjectExpression || node?.type === Kind.ArrayExpression) {
      // A list that is filled later, and an object with a key that is worked out, may hold anything.
      const isClosed =
        node.type === Kind.ObjectExpression && node.properties.every((each) => !('computed' in each && each.computed));
      if (!isClosed) this.#elements(source, { root: node, keys: [] }, path.keys.slice(1), trail, { source, node });
      else this.#add({ kind: 'nothing' }, trail);
    } else if (node && node !== path.root && !isFunction(node)) this.#value(source, node, path.keys, trail);
    else {
      const isEmpty = node
        ? isNullish(node) || node.type === Kind.Literal || isFunction(node)
        : path.root === 'undefined';
      this.#add({ kind: isEmpty ? 'nothing' : 'unknown' }, trail);
    }
  }

  #variable(source: Source, variable: Variable, keys: string[], trail: Trail): void {
    const [name] = variable.identifiers;
    const declared = name?.parent;
    if (declared?.type === Kind.AssignmentPattern && declared.left === name)
      this.#value(source, declared.right, keys, trail);
    const rest = restOf(variable);
    const pattern = rest && declared?.parent;
    const fn = variable.scope.block;
    if (rest?.taken.includes(keys[0])) this.#add({ kind: 'nothing' }, trail);
    else if (rest?.value) this.#value(source, rest.value, keys, trail);
    else {
      const index = isFunction(fn) ? parametersOf(fn).findIndex((each) => patternOf(each) === pattern) : -1;
      const parameter: Parameter | undefined =
        pattern && isFunction(fn) && index >= 0
          ? { kind: 'parameter', fn, node: pattern, index, keys: [] }
          : parameterOf(source, variable);
      if (parameter) this.parameter(source, parameter, variable, keys, trail);
      else this.#add({ kind: 'unknown' }, trail);
    }
  }

  parameter(
    source: Source,
    parameter: Parameter,
    variable: Variable | undefined,
    ownKeys: string[],
    before: Trail,
  ): void {
    const { fn } = parameter;
    const keys = [...parameter.keys, ...ownKeys];
    const made = { source, node: parameter.node };
    const trail = this.#since(before, made);
    const [frame, ...entered] = trail.entered;
    if (frame?.fn === fn) {
      this.#argument(frame.site, parameter, keys, { ...trail, entered });
      return;
    }
    const names = [variable?.name, ...ownKeys];
    const isOfRequest =
      offeredTo(source, fn)?.argument === parameter.index ||
      signalParametersOf(source, fn).some(({ holder, ambient }) => ambient && holder === variable) ||
      (names.at(-1) === 'signal' && conventions.incomingRequest.test(names.at(-2) ?? ''));
    if (isOfRequest) {
      this.#add({ kind: 'framework', made }, { ...trail, handedOn: trail.handedOn ?? made });
      return;
    }
    const { sites, givers, unseen } = callersPassing(source, parameter);
    // A function that unseen code hands a controller is a part of the work that this was made for.
    const isController =
      variable && natureOfPath(source, { root: variable, keys: ownKeys.slice(0, -1) }) === 'controller';
    if (unseen === 'framework') this.#add({ kind: unseen, made }, { ...trail, handedOn: made });
    else if (unseen) this.#add(isController ? { kind: 'framework', made } : { kind: unseen }, trail);
    for (const call of givers)
      this.#add(makesOwnSignal(call, parameter, keys) ? { kind: 'framework', made } : { kind: 'unknown' }, {
        ...trail,
        handedOn: call,
      });
    // What reaches a function through itself reaches it many times.
    const isRepeated = trail.isRepeated || (trail.left.includes(fn) && !isRetryOf(fn, before.at));
    for (const site of sites)
      this.#argument(site, parameter, keys, {
        at: site,
        isRepeated,
        handedOn: site,
        entered: [],
        left: [...trail.left, fn],
      });
  }

  #argument(site: CallSite, parameter: Parameter, keys: string[], trail: Trail): void {
    const given = givenAt(site, parameter, keys);
    if (given === 'unknown' || given.length === 0) this.#add({ kind: given === 'unknown' ? given : 'nothing' }, trail);
    else for (const path of given) this.path(site.source, path, { ...trail, at: site });
  }

  /** For a field that its class does not assign: it is a parameter of the constructor, or a base class has it. */
  #field(owner: Located<Class>, [key = '', ...keys]: string[], trail: Trail): void {
    for (const { source, node } of lineageOf(owner)) {
      const fn = ownConstructorOf(node);
      const property = fn?.params.find(
        (each) => each.type === Kind.TSParameterProperty && nameOf(patternOf(each.parameter)) === key,
      );
      const values =
        property?.type === Kind.TSParameterProperty
          ? [patternOf(property.parameter)]
          : storedIn(source, { root: node.body, keys: [] }, key);
      for (const value of values) this.#value(source, value, keys, trail);
      if (values.length > 0) return;
    }
    this.#add({ kind: 'unknown' }, trail);
  }

  /** Whether `new` makes an object of one of the project's classes, whose field is then followed. */
  #instance({ source, node }: Located<Call>, keys: string[], trail: Trail): boolean {
    const owner = node.type === Kind.NewExpression && keys.length > 0 ? classOf(source, node.callee) : undefined;
    // What extends `AbortController`, or another class that cannot be read, makes its signal there.
    if (!owner || lineageOf(owner).at(-1)?.node.superClass) return false;
    const fn = constructorOf(owner)?.fn;
    const site = { source, node, given: node.arguments, isSure: true };
    const at = fn ? { source: constructorOf(owner)?.source ?? source, node: fn.body } : owner;
    this.#field(owner, keys, { ...trail, at, entered: fn ? [{ fn, site }, ...trail.entered] : trail.entered });
    return true;
  }

  /** What the file puts into a list, a set or a map. Where it puts nothing, other code has made the element at `made`. */
  #elements(source: Source, collection: Path, keys: string[], trail: Trail, made: Located): void {
    const added = callsMatching(source, platform.addToCollection).flatMap((call) => {
      const object = methodOf(call)?.object;
      return object && samePath(pathOf(source, object), collection) ? call.arguments.slice(-1) : [];
    });
    for (const value of added) this.#value(source, value, keys, trail);
    if (added.length === 0) this.#add({ kind: 'framework', made }, this.#since(trail, made));
  }

  #result(made: Located<Call>, keys: string[], before: Trail, isOlder: boolean): void {
    const { source, node } = made;
    const trail = this.#since(before, made);
    if (this.#instance(made, keys, trail)) return;
    const target = node.type === Kind.CallExpression ? targetOf(source, node) : undefined;
    const collection = isCallTo(node, platform.givesElement) ? methodOf(node)?.object : undefined;
    if (target && !target.fn.generator && !trail.entered.some(({ fn }) => fn === target.fn)) {
      const entered = [{ fn: target.fn, site: { ...made, given: node.arguments, isSure: true } }, ...trail.entered];
      const results = returnedBy(target.source, target.fn);
      for (const result of results)
        this.#value(target.source, result, keys, { ...trail, entered, at: { source: target.source, node: result } });
      if (results.length === 0) this.#add({ kind: 'unknown' }, trail);
    } else if (collection && !isOlder) this.#elements(source, pathOf(source, collection), keys, before, made);
    else this.#add(isOlder ? { kind: 'unknown' } : { kind: 'framework', made }, trail);
  }
}

function searchFrom(at: Located, begin: (search: Search, trail: Trail) => void): SignalSource[] {
  const search = new Search();
  begin(search, { at, isRepeated: false, entered: [], left: [] });
  const { found } = search;
  // In a program, the calls that could be followed to a source show what a function is given.
  const isShown =
    found.some((each) => 'made' in each) && at.source.services.abortlint?.project?.isInProgram(at.source.filename);
  const shown = isShown ? found.filter(({ kind }) => kind !== 'users') : found;
  return shown.length > 0 ? shown : [{ kind: 'unknown', isRepeated: true }];
}

/** The sources of the signals that are used at `node`. There is at least one. */
export const sourcesReaching = (source: Source, signals: Path[], node: Node): SignalSource[] =>
  searchFrom({ source, node }, (search, trail) => {
    for (const path of signals) search.path(source, path, trail);
  });

/** The same for a signal that a function has. */
export const sourcesOfGiven = (source: Source, { fn, holder, keys, read }: Given, node: Node): SignalSource[] =>
  searchFrom({ source, node }, (search, trail) => {
    const name = 'defs' in holder ? holder.identifiers[0] : holder;
    const index = parametersOf(fn).findIndex((each) => patternOf(each) === name);
    if (read) search.path(source, pathOf(source, read), trail);
    else if (name?.type === Kind.ObjectPattern)
      search.parameter(source, { kind: 'parameter', fn, node: name, index, keys: [] }, undefined, keys, trail);
    else if (name) search.path(source, extend(source, pathOf(source, name), keys), trail);
  });

/** Whether one signal may come to `at` again and again. */
export const outlives = (source: Source, signal: Path, at: Node): boolean =>
  sourcesReaching(source, [signal], at).some(({ kind, isRepeated }) => isRepeated && kind !== 'nothing');
