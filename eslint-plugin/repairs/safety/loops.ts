// After an abort, a wait ends at once and without an error. Does a loop around it, here or in a caller, then spin?
//
//   while (pool.busy) await nap(100, signal);   // yes: no timer gets a turn again, so `busy` never changes

import { promiseExecutedBy } from '../../analysis/flow/callers.js';
import { mayMeanAborted } from '../../analysis/model/aborts/abort-tests.js';
import { callsMatching, membersNamed, within } from '../../analysis/syntax/node-index.js';
import type { Source } from '../../analysis/syntax/source.js';
import {
  ancestors,
  contains,
  enclosingFunction,
  isFunction,
  isLoop,
  Kind,
  type Node,
} from '../../analysis/syntax/tree.js';
import { conventions } from '../../known-apis/conventions.js';

import { Places } from './places.js';
import { abortWould, type Obstacle } from './plan.js';
import { callersInProject } from './project-callers.js';
import { catcherOf } from './steps.js';

/** Whether a loop or a function asks about the abort in a way that can end it. */
function heedsAbort(source: Source, outer: Node): boolean {
  const fn = isFunction(outer) ? outer : enclosingFunction(outer);
  const isOwn = (node: Node): boolean => enclosingFunction(node) === fn;
  const ends = (read: Node): boolean =>
    [...ancestors(read)].some((above) => {
      if (!contains(outer, above) || !('test' in above) || !above.test || !contains(above.test, read)) return false;
      if (above.type !== Kind.IfStatement) return above === outer && mayMeanAborted(source, above.test, false);
      if (!mayMeanAborted(source, above.test, true)) return false;
      const last = above.consequent.type === Kind.BlockStatement ? above.consequent.body.at(-1) : above.consequent;
      return last !== undefined && [Kind.BreakStatement, Kind.ReturnStatement, Kind.ThrowStatement].includes(last.type);
    });
  const getsOut = (check: Node): boolean => !contains(outer, catcherOf(check) ?? source.ast);
  return (
    within(membersNamed(source, 'aborted'), outer).some((read) => isOwn(read) && ends(read)) ||
    within(callsMatching(source, conventions.abortChecker), outer).some((call) => isOwn(call) && getsOut(call))
  );
}

const mostFunctions = 30;

/** `leaves` says that the function returns from `place`, so that only the loops of its callers matter. */
export function spinningLoop(places: Places, place: Node, leaves = false, seen: Node[] = []): Obstacle | undefined {
  const { source } = places;
  const spins = (loop: Node): Obstacle =>
    abortWould(
      `end the wait at once in every round of the loop at ${places.of(loop)}, which does not stop for it`,
      'Make that loop stop once the signal has aborted.',
    );
  const fn = enclosingFunction(place);
  const loops = leaves ? [] : [...ancestors(place)].filter((above) => isLoop(above) && enclosingFunction(above) === fn);
  const unheeding = loops.find((loop) => !heedsAbort(source, loop));
  if (unheeding) return spins(unheeding);
  if (!fn || seen.includes(fn) || seen.push(fn) > mostFunctions) return undefined;

  const promise = promiseExecutedBy(fn);
  const sites = promise ? [{ source, node: promise }] : callersInProject(source, fn).calls;
  const recursion = sites.find((site) => site.source === source && enclosingFunction(site.node) === fn);
  if (recursion && !leaves && !heedsAbort(source, fn)) return spins(recursion.node);
  for (const site of sites) {
    const obstacle = spinningLoop(new Places(site.source, places.from), site.node, false, seen);
    if (obstacle) return obstacle;
  }
  return undefined;
}
