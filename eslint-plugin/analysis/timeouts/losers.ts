// Which work goes on after it has lost a race against a timer, though a signal could have stopped it?
//
//   await Promise.race([fetch(url), rejectAfter(5000)]);   // the request

import { conventions } from '../../known-apis/conventions.js';
import { platform } from '../../known-apis/platform.js';
import type { Settings } from '../../settings.js';
import { definitionOf } from '../flow/callers.js';
import { isDropped } from '../flow/dropped-results.js';
import { outlasts } from '../flow/operations.js';
import { chainedOn, promiseUses } from '../flow/promises.js';
import { usesOf } from '../flow/uses.js';
import { functionsOf, partsOf, possibleValues } from '../flow/values.js';
import { isGivenSignal, signalsGivenTo } from '../model/signals/carriers.js';
import { calleeOf, type Callee } from '../model/work/callees.js';
import { durationOf } from '../model/work/durations.js';
import { handlingOf } from '../model/work/result-handling.js';
import { pauseOf } from '../model/work/sleeps.js';
import { callsMatching, nodesOf, ownNodesOf, returnedBy, within } from '../syntax/node-index.js';
import { isOnThis, parameterAt, pathOf, resolve, rootNode, startsWithPath, writtenPathOf } from '../syntax/paths.js';
import type { Definition, Located, Source } from '../syntax/source.js';
import {
  contains,
  enclosingFunction,
  isCallTo,
  isFunction,
  keyOf,
  Kind,
  methodOf,
  nameOf,
  type Call,
  type Node,
} from '../syntax/tree.js';
import { racesIn, type Race } from './races.js';

export interface Loser {
  call: Call;
  /** Where `call` takes no signal: the call within its function that could. */
  inner?: Located<Call>;
  /** What the call that could take a signal runs. */
  callee: Callee;
  race: Race;
  /** Why nobody would notice: the work is `brief`, or `only-waits` on something that goes on in any case. */
  harmless?: 'brief' | 'only-waits';
}

/** The calls whose end a promise, or the result of a function, waits for. Only code within `outer` is looked into. */
function callsBehind(source: Source, arm: Node, outer: Node, found = new Set<Node>()): Call[] {
  const all = (parts: Node[]): Call[] => parts.flatMap((part) => callsBehind(source, part, outer, found));
  return possibleValues(source, arm).flatMap((path): Call[] => {
    const node = path.keys.length === 0 ? rootNode(path) : undefined;
    if (!node || found.has(node) || !contains(outer, node)) return [];
    found.add(node);
    if (isFunction(node))
      return all([
        ...returnedBy(source, node),
        ...ownNodesOf(source, Kind.AwaitExpression, node).map(({ argument }) => argument),
      ]);
    if (node.type !== Kind.CallExpression) return all(partsOf(node) ?? []);
    const method = methodOf(node);
    const isLink = method && (platform.handsOnPromises.test(method.name) || platform.readsWholeBody.test(method.name));
    return isLink ? all([method.object, ...node.arguments]) : [node, ...all(functionsOf(source, node.callee))];
  });
}

/** Whether an argument is options that a caller has passed, or a copy of them. */
function isCallersOptions(source: Source, argument: Node): boolean {
  const spread = (partsOf(resolve(source, argument) ?? argument) ?? []).flatMap((part) =>
    part.type === Kind.SpreadElement ? part.argument : [],
  );
  return [argument, ...spread].some((each) => parameterAt(source, pathOf(source, each)));
}

/**
 * A caller's options for a known API may hold any signal, but not one that the timer here aborts. Any other function may
 * set limits of its own by what it is given, so all of that must be in sight.
 */
function mayHaveSignal(source: Source, call: Call, { taker, slots }: Callee): boolean {
  const given = slots.flatMap(({ index }) => call.arguments[index] ?? []);
  const passedOn = given.find((each) => isCallersOptions(source, each));
  if (!taker && (passedOn || given.some((each) => resolve(source, each)?.type !== Kind.ObjectExpression))) return true;
  return signalsGivenTo(source, call).length > 0 || isGivenSignal(source, call, passedOn);
}

/** Whether the options of a call set a limit that the API enforces itself. */
const hasOwnLimit = (source: Source, call: Call, { taker }: Callee): boolean =>
  (taker?.work !== 'request' || taker.module !== 'globalThis') &&
  call.arguments.some((each) => {
    const options = resolve(source, each);
    return (
      options?.type === Kind.ObjectExpression &&
      options.properties.some(
        (option) => option.type === Kind.Property && conventions.aboutTimeout.test(keyOf(option) ?? ''),
      )
    );
  });

/** Whether code near the race cuts anything short, or closes what the work runs on. */
function isStopped(source: Source, call: Call, outer: Node): boolean {
  const owners = [call, methodOf(call)?.object ?? call, ...call.arguments].map((each) => pathOf(source, each));
  const closesOwner = (stop: Call): boolean =>
    [methodOf(stop)?.object ?? stop, ...stop.arguments].some((each) =>
      owners.some(
        (owner) => startsWithPath(owner, pathOf(source, each)) && (owner.keys.length > 0 || !isOnThis(owner)),
      ),
    );
  return within(callsMatching(source, conventions.teardown), outer).some(
    (stop) => isCallTo(stop, conventions.cutsShort) || closesOwner(stop),
  );
}

const fillsCache = (source: Source, code: Node): boolean =>
  nodesOf(source, Kind.CallExpression, code).some((each) =>
    conventions.cache.test(nameOf(methodOf(each)?.object ?? each.callee) ?? ''),
  );

/** Whether other code still wants the work: it is stored, or is waited for again, or puts its result in a cache. */
function isKept(source: Source, call: Call, { node, isByHand }: Race): boolean {
  if (handlingOf(source, call) === 'shared') return true;
  if (isByHand) return usesOf(source, call).some(({ kind }) => kind === 'stored');
  const fn = enclosingFunction(call);
  if (fn !== enclosingFunction(node)) return fn !== undefined && fillsCache(source, fn);
  return promiseUses(source, call).some((use) => {
    const next = use.kind === 'read' ? chainedOn(use.node) : undefined;
    if (next) return fillsCache(source, next) || (nameOf(next.callee) === 'then' && isDropped(next));
    return (
      use.node.range[0] > node.range[1] && (use.kind === 'awaited' || use.kind === 'returned' || use.kind === 'passed')
    );
  });
}

/** What a call runs, if that could take a signal and has neither one nor a limit of its own. */
function unlimitedCallee(source: Source, call: Call, settings: Settings): Callee | undefined {
  const callee = calleeOf(source, call, settings);
  if (!callee || callee.work === 'over' || callee.slots.length === 0 || pauseOf(source, call)) return undefined;
  return mayHaveSignal(source, call, callee) || hasOwnLimit(source, call, callee) ? undefined : callee;
}

/** The request or the process that a function of the project waits for, where that function only answers its caller. */
function workWithin({ source, fn }: Definition, settings: Settings): Pick<Loser, 'callee' | 'inner'> | undefined {
  const keepsResult = nodesOf(source, Kind.AssignmentExpression, fn).some(({ left }) =>
    outlasts(writtenPathOf(source, left) ?? pathOf(source, left), fn),
  );
  if (keepsResult || fillsCache(source, fn)) return undefined;
  for (const node of callsBehind(source, fn, fn)) {
    const callee = unlimitedCallee(source, node, settings);
    const isSlow = callee?.taker && callee.taker.work !== 'watch' && durationOf(source, node, settings) === 'slow';
    if (isSlow && !isStopped(source, node, fn)) return { callee, inner: { source, node } };
  }
  return undefined;
}

function loserAt(source: Source, call: Call, race: Race, settings: Settings): Loser | [] {
  const outer = enclosingFunction(race.node) ?? source.ast;
  if (isStopped(source, call, outer) || isKept(source, call, race)) return [];
  const callee = unlimitedCallee(source, call, settings);
  if (callee) {
    const duration = durationOf(source, call, settings);
    const isSlow = duration === 'slow' || duration === 'unknown';
    return {
      call,
      callee,
      race,
      harmless: callee.taker?.work === 'watch' ? 'only-waits' : isSlow ? undefined : 'brief',
    };
  }
  const helper =
    race.isByHand || calleeOf(source, call, settings) || isGivenSignal(source, call)
      ? undefined
      : definitionOf(source, call);
  const isApart = helper && (helper.source.ast !== source.ast || !contains(outer, helper.fn));
  const work = isApart ? workWithin(helper, settings) : undefined;
  return work ? { call, race, ...work } : [];
}

/** For each race of a file, the first of its calls that goes on, or else the first that does so harmlessly. */
export function losersIn(source: Source, settings: Settings): Loser[] {
  const losers = racesIn(source).flatMap((race) => {
    const calls = new Set(
      race.arms.flatMap((arm) => callsBehind(source, arm, enclosingFunction(race.node) ?? source.ast)),
    );
    const all = [...calls].flatMap((call) => loserAt(source, call, race, settings));
    return all.find(({ harmless }) => !harmless) ?? all[0] ?? [];
  });
  return losers.filter((loser, index) => losers.findIndex(({ call }) => call === loser.call) === index);
}
