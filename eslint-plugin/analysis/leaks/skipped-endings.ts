// An operation undoes its duty somewhere. Is there an ending that passes that by?
//
//   signal.addEventListener('abort', stop);
//   if (cached) return cached;   // this one
//   signal.removeEventListener('abort', stop);

import { conventions } from '../../known-apis/conventions.js';
import { groupBy } from '../../lists.js';
import { isExecutor } from '../flow/callers.js';
import { exitsOf, type Question } from '../flow/control-flow.js';
import { conditionsAround } from '../flow/guards.js';
import { roundAround, type Level } from '../flow/operations.js';
import { functionsOf } from '../flow/values.js';
import { waitMayReject } from '../model/aborts/rejections.js';
import { nodesOf, ownNodesOf } from '../syntax/node-index.js';
import { mentionsIn, parameterAt, pathOf, resolve } from '../syntax/paths.js';
import type { Source } from '../syntax/source.js';
import { textOf } from '../syntax/text.js';
import {
  ancestors,
  contains,
  isCall,
  isCallTo,
  isFunction,
  isLoop,
  Kind,
  methodOf,
  type Call,
  type FunctionNode,
  type Node,
} from '../syntax/tree.js';
import { coverageOf } from './callback-coverage.js';
import type { Attempt, Discharges } from './discharges.js';
import type { Duty, Ending } from './duty.js';
import { awaitsOtherCallback, branchFilter, isMutable } from './feasible-branches.js';
import { handsOverStream, settlingsOf, type Settling, type Settlings } from './settling.js';

// What holds on one path through a function.
const open = 1;
/** Code that runs on every ending has the means to discharge the duty. */
const handedOn = 2;
/** A callback that is one of the endings has. */
const delegated = 4;
/** The promise has been settled, or given to a callback to settle, by code that does not discharge. */
const settled = 8;
/** A clean-up that runs only once has run. */
const finished = 16;

/** Each combination of those that some path has, with the ending that it has met. */
type Paths = ReadonlyMap<number, Ending | undefined>;

function join(a: Paths, b: Paths): Paths {
  return a === b || [...b.keys()].every((facts) => a.has(facts)) ? a : new Map([...b, ...a]);
}

function changed(paths: Paths, change: (facts: number) => number, ending?: Ending): Paths {
  const next = new Map<number, Ending | undefined>();
  for (const [facts, met] of paths) {
    const now = change(facts);
    if (!next.has(now)) next.set(now, now & (settled | finished) ? (met ?? ending) : undefined);
  }
  return next;
}

/** Calls after which the resource's own `error` or `exit` event is likely to run the clean-up. */
const forcesAnEnd = (call: Call): boolean => conventions.cutsShort.test(methodOf(call)?.name ?? '');

/** A call that is there to throw. One that throws on the abort leaves nothing behind that matters. */
const throwsByDesign = (call: Call): boolean =>
  isCallTo(call, conventions.throwsByDesign) && !isCallTo(call, conventions.aboutAborting);

/** A wait in `finally` is clean-up, and is trusted. A call is not, where nothing else explains the `catch` around it. */
function isExpectedToThrow(source: Source, node: Node): boolean {
  const around = [...ancestors(node)].find((above) => above.type === Kind.TryStatement || isFunction(above));
  const statement = around?.type === Kind.TryStatement ? around : undefined;
  if (statement?.finalizer && contains(statement.finalizer, node)) return false;
  if (!isCall(node)) return waitMayReject(source, node);
  const explains = (kind: Kind): boolean =>
    statement !== undefined && nodesOf(source, kind, statement.block).length > 0;
  return (
    statement?.handler != null &&
    contains(statement.block, node) &&
    !explains(Kind.AwaitExpression) &&
    !explains(Kind.ThrowStatement)
  );
}

const offsetOfEnding = ({ kind, node }: Ending): number => node.range[kind === 'end' ? 1 : 0];

/** Follows one duty along the paths of the function that tries to discharge it, and of that function's callbacks. */
class Trace {
  readonly #source: Source;
  readonly #level: Level;
  readonly #duty: Duty;
  readonly #attempts: Map<Node, Attempt[]>;
  readonly #loops: Set<Node>;
  /** The calls that force an end to the work that is to settle the promise. */
  readonly #forcings: Set<Node>;
  /** The nodes at which anything happens to the duty. */
  readonly #events: Set<Node>;
  readonly #settlings: Settlings;
  readonly #mayTake: (test: Node, holds: boolean) => boolean;
  #round: Ending | undefined;
  readonly #skipped = new Map<FunctionNode, Ending | undefined>();

  constructor(source: Source, duty: Duty, levels: Level[], level: Level, discharges: Discharges) {
    const attempts = [...discharges.attempts.values()].flat();
    this.#source = source;
    this.#level = level;
    this.#duty = duty;
    this.#attempts = groupBy(attempts, ({ node }) => node);
    this.#settlings = settlingsOf(source, duty, level.fn);
    this.#mayTake = branchFilter(source, duty, levels, attempts);
    // A loop that removes goes over the same list as the loop that added, so it does not run zero times.
    this.#loops = new Set(
      attempts.flatMap(({ node }) => {
        const loop = [...ancestors(node)].find((above) => isLoop(above) || isFunction(above));
        const waits =
          loop && [Kind.AwaitExpression, Kind.YieldExpression].some((kind) => nodesOf(source, kind, loop).length > 0);
        if (!loop || !isLoop(loop) || waits || contains(loop, level.anchor)) return [];
        return 'test' in loop ? (loop.test ?? []) : loop;
      }),
    );
    const forcings =
      this.#settlings.at.size > 0 ? nodesOf(source, Kind.CallExpression, level.fn).filter(forcesAnEnd) : [];
    this.#forcings = new Set(forcings.filter((call) => !contains(call, level.anchor)));
    this.#events = new Set([
      level.anchor,
      ...this.#loops,
      ...this.#forcings,
      ...this.#attempts.keys(),
      ...this.#settlings.at.keys(),
    ]);
  }

  /** The ending at which a settling leaves the duty open, if it does. */
  #endingOf(settling: Settling): Ending | undefined {
    const { use, through } = settling;
    if (awaitsOtherCallback(this.#source, use.node) || handsOverStream(this.#source, settling, this.#level.fn))
      return undefined;
    if (typeof through === 'string') return { kind: through, node: use.node };
    if (!this.#skipped.has(through)) {
      this.#skipped.set(through, undefined);
      const exits = exitsOf(through, new Map([[open, undefined]]), this.#question());
      this.#skipped.set(
        through,
        exits.map(({ state }) => state.get(open | settled) ?? state.get(open | settled | delegated)).find(Boolean),
      );
    }
    return this.#skipped.get(through);
  }

  #discharges(node: Node): boolean {
    return this.#attempts.get(node)?.some(({ kind }) => kind === 'discharge') ?? false;
  }

  /** As in `if (trySettle()) cleanUp()`, where the result says whether the promise has been settled. */
  #decidesDischarge(node: Node): boolean {
    return [...this.#attempts.keys()].some((attempt) =>
      conditionsAround(attempt).some(({ test }) => contains(test, node)),
    );
  }

  #isEnding(attempt: Attempt): boolean {
    if (attempt.kind !== 'handOn' || !attempt.remover || !this.#settlings.settlers.has(attempt.remover)) return false;
    return attempt.use.kind !== 'returned' && coverageOf(this.#source, attempt.use) !== 'all';
  }

  /** Whether a call settles the promise, cleans up, and sets a flag that keeps that from happening again. */
  #finishes(node: Node): boolean {
    if (!isCall(node) || !this.#settlings.at.has(node)) return false;
    return functionsOf(this.#source, node.callee).some((fn) =>
      ownNodesOf(this.#source, Kind.AssignmentExpression, fn).some(
        ({ right }) => right.type === Kind.Literal && right.value === true,
      ),
    );
  }

  /** Whether `node` is in the `catch` of the `try` that starts the work, so that none of the work's endings will come. */
  #failsToStart(node: Node): boolean {
    const clause = [...ancestors(node)].find((above) => above.type === Kind.CatchClause || isFunction(above));
    return (
      clause?.type === Kind.CatchClause &&
      [...this.#attempts.values()]
        .flat()
        .every((attempt) => attempt.kind !== 'handOn' || contains(clause.parent.block, attempt.node))
    );
  }

  /** The loop that comes round to add a new listener, or set a new timer, while the last one is still there. */
  #roundLeftOpen(paths: Paths): Ending | undefined {
    const [source, { anchor }, { listener, kind }] = [this.#source, this.#level, this.#duty];
    const loop = paths.has(open) ? roundAround(source, anchor) : undefined;
    const made = listener && resolve(source, listener);
    const isNew = loop && (kind === 'timer' || (made !== undefined && contains(loop, made)));
    if (!isNew || ![...this.#attempts.keys()].some((node) => contains(loop, node))) return undefined;
    const jump = nodesOf(source, Kind.ContinueStatement, loop).find(({ range }) => range[0] > anchor.range[0]);
    return { kind: 'round', node: jump ?? loop };
  }

  #after(node: Node, before: Paths): Paths {
    if (!this.#events.has(node)) return before;
    let paths = before;
    if (node === this.#level.anchor) {
      this.#round ??= this.#roundLeftOpen(paths);
      paths = changed(paths, (facts) => facts | open);
    }
    if (this.#loops.has(node)) paths = changed(paths, (facts) => facts & ~open);

    let skips = false;
    for (const settling of this.#settlings.at.get(node) ?? []) {
      // In `finish(resolve)` the function that cleans up is the one that settles.
      const isLeftToCallee = settling.use.kind === 'passed' && this.#discharges(node);
      const ending = isLeftToCallee || this.#decidesDischarge(node) ? undefined : this.#endingOf(settling);
      if (!ending) continue;
      skips = true;
      const counts = settling.use.kind !== 'called' || this.#failsToStart(node);
      paths = changed(paths, (facts) => (counts || facts & open ? facts | settled : facts), ending);
    }
    for (const attempt of this.#attempts.get(node) ?? []) {
      if (attempt.kind === 'handOn')
        paths = changed(paths, (facts) => facts | (this.#isEnding(attempt) ? delegated : handedOn));
      else if (!skips) {
        const early = this.#finishes(node) ? finished : 0;
        const isSpent = (facts: number): boolean => Boolean(facts & finished) && this.#settlings.at.has(node);
        const discharged = (facts: number): number => (isSpent(facts) ? facts : facts & ~open);
        paths = changed(paths, (facts) => (facts & open ? discharged(facts) : facts | early | this.#armedBy(node)), {
          kind: 'early',
          node,
        });
      }
    }
    return this.#forcings.has(node) ? changed(paths, (facts) => (facts & open ? facts | handedOn : facts)) : paths;
  }

  /** A function that discharges later, called before the registration, still does so after it. */
  #armedBy(node: Node): number {
    const defers = (fn: FunctionNode): boolean =>
      fn.async ||
      [...this.#attempts.values()].flat().some((attempt) => attempt.kind === 'handOn' && contains(fn, attempt.node));
    return isCall(node) && functionsOf(this.#source, node.callee).some(defers) ? delegated : 0;
  }

  #question(): Question<Paths> {
    return {
      join,
      after: (node, paths) => this.#after(node, paths),
      seesLeaves: true,
      throwsByDesign,
      assume: (test, holds, paths) => {
        if (!this.#mayTake(test, holds)) return changed(paths, (facts) => facts & ~open);
        const forgets =
          [...paths.keys()].some((facts) => facts & finished) &&
          mentionsIn(this.#source, test).some((path) => isMutable(this.#source, path));
        return forgets ? changed(paths, (facts) => facts & ~finished) : paths;
      },
      mayThrow: (node) => node !== this.#duty.node && !this.#discharges(node) && isExpectedToThrow(this.#source, node),
    };
  }

  skippedEnding(): Ending | undefined {
    const settlesLater = isExecutor(this.#level.fn);
    const from = Math.min(...Array.from(this.#events, ({ range }) => range[0]));
    const endings = exitsOf(this.#level.fn, new Map([[0, undefined]]), { ...this.#question(), from }).flatMap(
      ({ kind, node, state }) =>
        [...state].flatMap(([facts, met]): Ending | [] => {
          if (!(facts & open) || facts & handedOn) return [];
          if (met) return met;
          return facts & delegated || (settlesLater && (kind === 'return' || kind === 'end')) ? [] : { kind, node };
        }),
    );
    return endings.sort((a, b) => offsetOfEnding(a) - offsetOfEnding(b))[0] ?? this.#round;
  }

  /** A timer that settles the promise while the clean-up waits for a promise of the caller's, which may never settle. */
  timerEnding(attempts: Attempt[]): Ending | undefined {
    const waitsForInput = attempts.every(({ node }) => {
      const method = isCall(node) ? methodOf(node) : undefined;
      return method?.name === 'finally' && parameterAt(this.#source, pathOf(this.#source, method.object));
    });
    const timers = this.#settlings.endings.filter(
      ({ use }) => use.kind === 'passed' && textOf(this.#source, use.call.callee).includes('setTimeout'),
    );
    return waitsForInput ? timers.map((settling) => this.#endingOf(settling)).find(Boolean) : undefined;
  }
}

/** The outcome that is left out when all of the clean-up hangs on the other one. */
function uncoveredOutcome(source: Source, attempts: Attempt[]): Ending | undefined {
  const coverages = new Set(
    attempts.map((attempt) => (attempt.kind === 'handOn' ? coverageOf(source, attempt.use) : 'all')),
  );
  const [first] = attempts;
  if (!first || coverages.size > 1) return undefined;
  const node = first.kind === 'handOn' ? first.use.node : first.node;
  return coverages.has('success')
    ? { kind: 'failure', node }
    : coverages.has('failure')
      ? { kind: 'success', node }
      : undefined;
}

/** The first ending that skips the discharge, in an operation that attempts one at this level alone. */
export function skippedEnding(
  source: Source,
  duty: Duty,
  levels: Level[],
  level: Level,
  discharges: Discharges,
): Ending | undefined {
  const attempts = discharges.attempts.get(level.fn) ?? [];
  const trace = new Trace(source, duty, levels, level, discharges);
  return trace.skippedEnding() ?? trace.timerEnding(attempts) ?? uncoveredOutcome(source, attempts);
}
