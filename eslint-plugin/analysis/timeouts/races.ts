// Where is work raced against a timer: directly, in a promise made by hand, or by a helper?
//
//   await Promise.race([work, rejectAfter(5000)]);
//   await withTimeout(work, 5000);

import { conventions } from '../../known-apis/conventions.js';
import { platform } from '../../known-apis/platform.js';
import { callersOf, definitionOf, isExecutor } from '../flow/callers.js';
import { isDropped } from '../flow/dropped-results.js';
import { isDeferred, isRace, settlingUses } from '../flow/promises.js';
import { usesOfNamed } from '../flow/uses.js';
import { functionsOf, partsOf, possibleValues } from '../flow/values.js';
import { pauseOf } from '../model/work/sleeps.js';
import { perFile, perLink, type Query } from '../syntax/cache.js';
import { apiOf } from '../syntax/imports.js';
import { callsMatching, callsNamed, nodesOf, returnedBy, within } from '../syntax/node-index.js';
import { parameterAt, pathOf, resolve, rootNode } from '../syntax/paths.js';
import type { Source } from '../syntax/source.js';
import {
  ancestors,
  callOf,
  callTaking,
  contains,
  isCall,
  isCallTo,
  isFunction,
  Kind,
  methodOf,
  nameOf,
  withoutAwait,
  wrapped,
  type Call,
  type FunctionNode,
  type Node,
} from '../syntax/tree.js';

/** What the timer does to the race when it wins. */
export type Loss = 'rejects' | 'resolves';

export interface Race {
  /** The call of `Promise.race` or of a helper, or the `new Promise`. */
  node: Call;
  /** The promises that are raced, or the functions that give them. */
  arms: Node[];
  loss: Loss;
  /** A promise made by hand races all that its executor starts, whatever it does with the result. */
  isByHand?: true;
}

/** How the timers within some code settle the promise of an executor or a deferred. */
function lossByTimer(source: Source, maker: FunctionNode | Call, outer: Node): Loss | undefined {
  const timers = within(callsNamed(source, 'setTimeout'), outer);
  if (timers.length === 0) return undefined;
  const callbacks = timers.flatMap(({ arguments: [callback] }) =>
    callback ? [callback, ...functionsOf(source, callback)] : [],
  );
  // A timer that starts the work, as a debouncer's or a poll's does, sets no limit on it.
  const limits = callbacks.filter(
    (each) =>
      !timers.some((timer) => contains(each, timer)) &&
      nodesOf(source, Kind.AwaitExpression, each).length +
        within(callsMatching(source, platform.continuation), each).length ===
        0,
  );
  const settles = (which: 'resolve' | 'reject'): boolean =>
    settlingUses(source, maker, which).some(({ node }) => limits.some((callback) => contains(callback, node)));
  if (settles('reject')) return 'rejects';
  return settles('resolve') ? 'resolves' : undefined;
}

/** How a promise ends, if all that it waits for is a timer. */
const lossOf: Query<Node, Loss | undefined> = perLink(undefined, (source, arm: Node): Loss | undefined => {
  const [path] = possibleValues(source, arm);
  const made = path && rootNode(path);
  if (!path || !isCall(made)) return undefined;
  if (path.keys.length > 0) return isDeferred(made) ? lossByTimer(source, made, source.ast) : undefined;
  const [first] = made.arguments;
  if (isFunction(first) && isExecutor(first)) return lossByTimer(source, first, first);
  const before = nameOf(made.callee) === 'then' ? methodOf(made)?.object : undefined;
  if (before && first) {
    const fails =
      nodesOf(source, Kind.ThrowStatement, first).length + within(callsNamed(source, 'reject'), first).length > 0;
    return lossOf(source, before) && (fails ? 'rejects' : lossOf(source, before));
  }
  if (pauseOf(source, made) === 'sleep') return 'resolves';
  const helper = definitionOf(source, made);
  if (!helper)
    return isCallTo(made, conventions.aboutTimeout) && made.arguments.every((each) => !isCall(each))
      ? 'rejects'
      : undefined;
  const [wait, ...others] = [
    ...returnedBy(helper.source, helper.fn),
    ...nodesOf(helper.source, Kind.AwaitExpression, helper.fn),
  ];
  const loss = wait && others.length === 0 ? lossOf(helper.source, withoutAwait(wait)) : undefined;
  return loss && nodesOf(helper.source, Kind.ThrowStatement, helper.fn).length > 0 ? 'rejects' : loss;
});

/** The elements of a list, with those that are pushed on to it. */
function elementsOf(source: Source, list: Node): Node[] {
  const literal = resolve(source, list);
  if (literal?.type !== Kind.ArrayExpression) return [];
  const pushed = usesOfNamed(source, list).flatMap((use) => {
    const call = use.kind === 'read' ? callOf(use.member) : undefined;
    return call && isCallTo(call, platform.addToCollection) ? call.arguments : [];
  });
  return [...new Set([...(partsOf(literal) ?? []), ...pushed])];
}

function directRace(source: Source, node: Call): Race | [] {
  const all = isRace(node) && node.arguments[0] ? elementsOf(source, node.arguments[0]) : [];
  const losses = all.map((arm) => lossOf(source, arm));
  const loss = losses.find(Boolean);
  return loss ? { node, arms: all.filter((_, index) => !losses[index]), loss } : [];
}

/** A timer that resolves such a promise is as often a wait for something to start as a limit, so it must reject. */
function raceByHand(source: Source, executor: FunctionNode): Race | [] {
  const node = callTaking(executor);
  if (!node || lossByTimer(source, executor, executor) !== 'rejects') return [];
  const timers = within(callsNamed(source, 'setTimeout'), executor);
  const arms = nodesOf(source, Kind.CallExpression, executor).filter(
    (call) => !timers.some((timer) => contains(timer, call)),
  );
  return { node, arms, loss: 'rejects', isByHand: true };
}

const writtenRacesIn = perFile((source): Race[] => [
  ...[...callsMatching(source, conventions.race), ...callsNamed(source, 'any')].flatMap((call) =>
    directRace(source, call),
  ),
  ...[
    ...new Set(
      callsNamed(source, 'setTimeout').flatMap((timer) => [...ancestors(timer)].filter(isFunction).filter(isExecutor)),
    ),
  ].flatMap((executor) => raceByHand(source, executor)),
]);

/** The parameter that an arm is, or calls, or chains on: `work`, `work()`, `Promise.resolve(work).then(…)`. */
function parameterBehind(source: Source, arm: Node): ReturnType<typeof parameterAt> {
  const path = pathOf(source, arm);
  const made = rootNode(path);
  if (path.keys.length > 0) return undefined;
  if (!isCall(made)) return parameterAt(source, path);
  const method = methodOf(made);
  const inner =
    method?.name === 'resolve'
      ? made.arguments[0]
      : method && platform.continuation.test(method.name)
        ? method.object
        : made.callee;
  return inner && parameterBehind(source, inner);
}

/** The race that a call of a helper makes of its arguments. */
function raceByHelper(source: Source, node: Call): Race | [] {
  const [work, time] = node.arguments;
  const helper = definitionOf(source, node);
  if (!helper) {
    const isKnown = apiOf(source, node.callee)?.module === 'p-timeout' || isCallTo(node, conventions.limitsTime);
    return isKnown && work && time ? { node, arms: node.arguments, loss: 'rejects' } : [];
  }
  for (const { arms, loss } of writtenRacesIn(helper.source)) {
    const given = arms.flatMap((arm) => {
      const parameter = contains(helper.fn, arm) ? parameterBehind(helper.source, arm) : undefined;
      return parameter?.fn === helper.fn && parameter.keys.length === 0 ? (node.arguments[parameter.index] ?? []) : [];
    });
    if (given.length > 0) return { node, arms: given, loss };
  }
  return [];
}

/** Code that waits for work only so long, and then asks neither for its result nor for an error, means it to go on. */
function merelyWaits({ node, loss }: Race): boolean {
  const { parent } = wrapped(node);
  return loss === 'resolves' && isDropped(parent?.type === Kind.AwaitExpression ? parent : node);
}

/** The races of a file in which the timer's win is a failure. */
export function racesIn(source: Source): Race[] {
  const written = writtenRacesIn(source);
  const helpers = written.flatMap(({ arms }) => arms.flatMap((arm) => parameterBehind(source, arm)?.fn ?? []));
  // To find a helper of another file takes a parse, so only those that speak of timeouts are looked for.
  const named = callsMatching(source, conventions.aboutTimeout).filter(
    (call) => !isCallTo(call, platform.timer) && !isCallTo(call, platform.clearsTimer) && call.arguments.length > 0,
  );
  const calls = new Set([...helpers.flatMap((fn) => callersOf(source, fn)), ...named]);
  return [...written, ...[...calls].flatMap((call) => raceByHelper(source, call))].filter((race) => !merelyWaits(race));
}
