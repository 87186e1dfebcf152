// Does a step change anything outside its function? It does unless the code shows that it does not.
//
//   rows.push(row);      // no, where the function made `rows`
//   await users.find();  // possibly: it cannot be read
//   hideSpinner();       // certainly: a call whose result goes unused has no other point

import { definitionOf, promiseExecutedBy } from '../../analysis/flow/callers.js';
import { isConstructor } from '../../analysis/flow/operations.js';
import { functionsOf, possibleValues } from '../../analysis/flow/values.js';
import { natureOf } from '../../analysis/model/signals/recognition.js';
import { takerOf } from '../../analysis/model/work/signal-takers.js';
import { pauseOf } from '../../analysis/model/work/sleeps.js';
import { variableOf } from '../../analysis/syntax/bindings.js';
import { perFile } from '../../analysis/syntax/cache.js';
import { apiOf, globalOf } from '../../analysis/syntax/imports.js';
import { nodesOf } from '../../analysis/syntax/node-index.js';
import { isOnThis, pathOf, resolve, rootNode, samePath } from '../../analysis/syntax/paths.js';
import type { Definition, Source } from '../../analysis/syntax/source.js';
import {
  contains,
  isCall,
  isCallTo,
  isFunction,
  Kind,
  methodOf,
  nameOf,
  unwrap,
  withoutAwait,
  type Call,
  type Node,
} from '../../analysis/syntax/tree.js';
import { conventions } from '../../known-apis/conventions.js';
import { platform } from '../../known-apis/platform.js';
import { pureApis } from '../../known-apis/pure-apis.js';
import { defaultSettings } from '../../settings.js';
import { changeByKnownApi, namesWrite } from './requests.js';
import { settlerOf } from './settlers.js';
import { isUnused, stepsIn, subjectOf, type Change } from './steps.js';

const stronger = (a: Change, b: Change): Change => (a === 'certain' || b === 'none' ? a : b);

function strongest<T>(items: T[], changeOf: (item: T) => Change): Change {
  let change: Change = 'none';
  for (const item of items) if (change !== 'certain') change = stronger(change, changeOf(item));
  return change;
}

function isPureApi(source: Source, { callee }: Call): boolean {
  const api = apiOf(source, callee);
  if (api?.module !== 'globalThis') return api !== undefined && pureApis.ofModule.test(`${api.module} ${api.name}`);
  return platform.pureGlobal.test(api.name) || pureApis.global.test(api.name);
}

/** A function that lies deeper than this below a step counts as one that cannot be read. */
const deepest = 4;

const summariesIn = perFile(() => new Map<Node, Change>());

/** Judges the steps of one function, the `home`. What that has made itself is its own to change. */
export class Changes {
  readonly #source: Source;
  readonly #home: Node;
  readonly #depth: number;
  readonly #known = new Map<Node, Change>();

  constructor(source: Source, home: Node, depth = 0) {
    this.#source = source;
    this.#home = home;
    this.#depth = depth;
  }

  /** For a step, with the callbacks that it is given. */
  by(step: Node): Change {
    return this.#once(step, () => {
      // Whoever reads a generator may act on each value.
      if (step.type === Kind.YieldExpression) return 'possible';
      if (!isCall(step)) return this.#byWrite(step);
      const change = this.#byCall(step);
      return change !== 'none' && isUnused(step) ? 'certain' : change;
    });
  }

  /** For a call of a value. */
  byCallOf(callback: Node): Change {
    const functions = functionsOf(this.#source, callback);
    if (functions.length > 0) return strongest(functions, (fn) => this.#byRunning({ source: this.#source, fn }));
    const name = globalOf(this.#source, callback) ?? '';
    return this.#isOwnSettler(callback) || platform.pureGlobal.test(name) || pureApis.global.test(name)
      ? 'none'
      : 'certain';
  }

  /** A function that calls itself adds nothing by that. */
  #once(node: Node, compute: () => Change): Change {
    if (!this.#known.has(node)) this.#known.set(node, 'none').set(node, compute());
    return this.#known.get(node) ?? 'none';
  }

  #byRunning({ source, fn }: Definition): Change {
    const ofBody = (changes: Changes): Change =>
      strongest(stepsIn(source, fn.body), (step) => (step.type === Kind.YieldExpression ? 'none' : changes.by(step)));
    if (source === this.#source && contains(this.#home, fn)) return this.#once(fn, () => ofBody(this));
    const summaries = summariesIn(source);
    if (!summaries.has(fn) && this.#depth < deepest)
      summaries.set(fn, 'possible').set(fn, ofBody(new Changes(source, fn, this.#depth + 1)));
    return summaries.get(fn) ?? 'possible';
  }

  #byWrite(step: Node): Change {
    if (step.type === Kind.TaggedTemplateExpression) return isUnused(step) ? 'certain' : 'possible';
    const target = subjectOf(step);
    if (target.type === Kind.MemberExpression) return this.#isOwn(target.object) ? 'none' : 'certain';
    const isLocal = nodesOf(this.#source, Kind.Identifier, target).every((name) =>
      variableOf(this.#source, name)?.identifiers.some((each) => contains(this.#home, each)),
    );
    return isLocal ? 'none' : 'certain';
  }

  #byCall(call: Call): Change {
    const [source, method] = [this.#source, methodOf(call)];
    const isAboutAbort =
      (method && natureOf(source, method.object) === 'signal') ?? isCallTo(call, conventions.abortChecker);
    if (isAboutAbort || pauseOf(source, call)) return 'none';
    const runsAll = platform.continuation.test(method?.name ?? '');
    const callbacks = call.arguments.filter(
      (each) => functionsOf(source, each).length > 0 || (runsAll && unwrap(each).type !== Kind.Literal),
    );
    return stronger(
      this.#byCallee(call),
      strongest(callbacks, (each) => this.byCallOf(each)),
    );
  }

  #byCallee(call: Call): Change {
    const [source, method, [first]] = [this.#source, methodOf(call), call.arguments];
    if (settlerOf(source, call.callee)) return this.#isOwnSettler(call.callee) ? 'none' : 'certain';
    if (first && pureApis.changesArgument.test(globalOf(source, call.callee) ?? ''))
      return this.#isOwn(first) ? 'none' : 'certain';
    const taker = takerOf(source, call, defaultSettings);
    if (taker) return changeByKnownApi(source, call, taker);
    if (isPureApi(source, call) || this.#prints(call) || (isFunction(first) && promiseExecutedBy(first))) return 'none';

    const definition = definitionOf(source, call);
    const ofBody = definition && this.#byRunning(definition);
    if (ofBody === 'none') return ofBody;
    // The methods of an object literal are not the platform's.
    const isBuiltIn =
      method && resolve(source, method.object)?.type !== Kind.ObjectExpression && this.#isOwn(method.object);
    if (!ofBody && (isBuiltIn || pureApis.runsCallbacks.test(method?.name ?? ''))) return 'none';
    if (namesWrite(source, call)) return 'certain';
    if (ofBody || !method) return ofBody ?? 'possible';
    if (pureApis.changesCollection.test(method.name)) return 'certain';
    return !isUnused(call) && (pureApis.copies.test(method.name) || pureApis.looks.test(method.name))
      ? 'none'
      : 'possible';
  }

  /** Whether a call prints, on something from outside that the function uses only as it would use `console`. */
  #prints(call: Call): boolean {
    const source = this.#source;
    if (!isCallTo(call, pureApis.prints) || !isUnused(call)) return false;
    const subject = pathOf(source, subjectOf(call));
    const maker = rootNode(subject);
    if (maker && !isOnThis(subject) && contains(this.#home, maker)) return false;
    return nodesOf(source, Kind.CallExpression, this.#home).every(
      (other) => isCallTo(other, pureApis.prints) || !samePath(pathOf(source, subjectOf(other)), subject),
    );
  }

  #isOwnSettler(callee: Node): boolean {
    const maker = settlerOf(this.#source, callee)?.maker;
    return maker?.type === Kind.NewExpression && contains(this.#home, maker);
  }

  /** Whether the function has made a value itself, of parts that the platform gives, so that nothing else has it. */
  #isOwn(expression: Node, depth = 0): boolean {
    const [source, home] = [this.#source, this.#home];
    return possibleValues(source, expression).every((path) => {
      if (isOnThis(path)) return path.keys.length === 0 && isFunction(home) && isConstructor(home);
      const made = withoutAwait(rootNode(path));
      if (!made || !contains(home, made) || depth > deepest) return false;
      if (!isCall(made)) return path.keys.length === 0 && literals.has(made.type);
      const method = methodOf(made);
      if (takerOf(source, made, defaultSettings)?.work === 'request') return true;
      if (isPureApi(source, made)) return !method || nameOf(method.object) !== 'Promise';
      if (!method || platform.givesElement.test(method.name)) return false;
      return (path.keys.length === 0 && pureApis.copies.test(method.name)) || this.#isOwn(method.object, depth + 1);
    });
  }
}

const literals = new Set([Kind.ArrayExpression, Kind.ObjectExpression, Kind.Literal, Kind.TemplateLiteral]);
