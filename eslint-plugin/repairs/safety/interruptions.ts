// Would a throw at some place leave a change half made? No name decides that: only what comes before, and what after.
//
//   disableWrites();
//   await drain();    // a throw here skips the next step, which belongs with the first
//   enableWrites();

import { globalOf } from '../../analysis/syntax/imports.js';
import { nodesOf } from '../../analysis/syntax/node-index.js';
import { parameterAt, pathOf, rootNode } from '../../analysis/syntax/paths.js';
import type { Source } from '../../analysis/syntax/source.js';
import { textOf } from '../../analysis/syntax/text.js';
import {
  callOf,
  contains,
  enclosingFunction,
  isCall,
  isCallTo,
  isFunction,
  isKey,
  isLoop,
  Kind,
  memberOn,
  withoutAwait,
  type Call,
  type Loop,
  type Node,
} from '../../analysis/syntax/tree.js';
import { platform } from '../../known-apis/platform.js';

import { Changes } from './changes.js';
import type { Operation } from './operation.js';
import { Places } from './places.js';
import { isPlainData } from './plain-data.js';
import { abortWould, type Obstacle } from './plan.js';
import {
  actsOnSame,
  isAwaited,
  isIngredient,
  isInThrow,
  isUnusedOrWrite,
  leadsTo,
  mentions,
  ownAncestors,
  stepsIn,
  subjectOf,
  triesAround,
} from './steps.js';

const useFinally =
  'If it must always run, move it into a `finally`. If it may be skipped, make the repair by hand. If the work must not stop, disable the rule for this line.';

/** A wait that an abort would newly cut short. */
export class Interruption {
  readonly #source: Source;
  readonly #places: Places;
  readonly #changes: Changes;
  readonly #listeners: Node[];
  readonly #work: Node | undefined;
  /** Where the function waits, which is not known until the throw gets there. */
  #wait: Node | undefined;

  /** `work` is the call that stops, or nothing for a mere check. */
  constructor({ source, fn, from, listeners = [] }: Operation, work?: Node) {
    this.#source = source;
    this.#places = new Places(source, from);
    this.#changes = new Changes(source, fn);
    this.#listeners = listeners;
    this.#work = work;
  }

  /** For a throw at `place`, which skips what follows within `bound`. */
  at(place: Node, bound: Node): Obstacle | undefined {
    const wait = (this.#wait ??= place.type === Kind.TryStatement ? (this.#work ?? place) : place);
    const run = triesAround(place).flatMap(({ handler, finalizer }) =>
      [handler, finalizer].flatMap((block) => (block && !contains(block, place) ? block : [])),
    );
    const isSkipped = (node: Node): boolean =>
      (node.range[0] >= place.range[1] ? leadsTo(place, node) : node !== place && contains(node, place)) &&
      !run.some((block) => contains(block, node) || this.#repeats(block, node));
    const loop = ownAncestors(place).findLast((above): above is Loop => isLoop(above) && contains(bound, above));
    const names = nodesOf(this.#source, Kind.Identifier, bound).filter((name) => !isKey(name));
    return (
      this.#skipping(stepsIn(this.#source, bound).filter(isSkipped)) ??
      (loop && this.#skippingRounds(loop, wait)) ??
      this.#losing(names.filter((name) => name.range[0] >= place.range[1] && isSkipped(name)))
    );
  }

  /** For a `then` whose callback a rejection passes by. */
  before(then: Node, callback: Node): Obstacle | undefined {
    this.#wait ??= this.#work ?? then;
    if (isFunction(callback)) return this.#skipping(stepsIn(this.#source, callback.body), callback);
    const [first] = this.#changes.byCallOf(callback) === 'none' ? [] : this.#begun();
    return first && this.#halfMade(first, callback);
  }

  /** Whether the work is itself the second half of a change, as a credit is after a debit. */
  ofWork(): Obstacle | undefined {
    const work = this.#work;
    const change = work ? this.#changes.by(work) : 'none';
    if (!work || change === 'none') return undefined;
    const first = this.#earlier().find(
      (step) => change === 'certain' || this.#changes.by(step) === 'certain' || actsOnSame(this.#source, step, work),
    );
    return (
      first &&
      abortWould(
        `stop ${this.#places.quoting(work)} after ${this.#places.quoting(first)} has run, and the two may be halves of one change`,
        'If it may stop there, pass the signal by hand. If not, check the signal once before both, and disable the rule for this line.',
      )
    );
  }

  /** The steps of an error handler that a throw at its start would skip. */
  changesIn(handler: Node): Node[] {
    return stepsIn(this.#source, handler).filter(
      (step) =>
        !isInThrow(step) && (this.#isClearing(step) || (isUnusedOrWrite(step) && this.#changes.by(step) !== 'none')),
    );
  }

  /** Whether a `catch` or a `finally` has the very same step, or name. */
  #repeats(block: Node, node: Node): boolean {
    const text = textOf(this.#source, node);
    return nodesOf(this.#source, node.type, block).some((each: Node) => textOf(this.#source, each) === text);
  }

  #isClearing(step: Node): boolean {
    return isCall(step) && platform.clearsTimer.test(globalOf(this.#source, step.callee) ?? '');
  }

  /** The changes made before the wait, less those that a `finally` or a `using` answers for. */
  #earlier(): Node[] {
    const wait = this.#wait ?? this.#work;
    if (!wait) return [];
    const [source, work] = [this.#source, this.#work];
    const all = stepsIn(source, enclosingFunction(wait)?.body ?? source.ast).filter(
      (step) =>
        step.range[1] <= wait.range[1] &&
        !(work && this.#isPartOf(work, step)) &&
        !(isIngredient(step) && this.#changes.by(step) !== 'certain') &&
        !isInThrow(step) &&
        leadsTo(step, wait) &&
        this.#changes.by(step) !== 'none',
    );
    const answered = this.#guards().flatMap(({ statement, undoings }) => {
      // A call that shows nothing of what it undoes is taken to be for the step that its `try` follows.
      const isSpare = undoings.some((each) => isCall(each) && !all.some((step) => this.#isRelated(step, each)));
      const last = all.findLast((step) => step.range[1] <= statement.range[0]);
      return all.filter(
        (step) =>
          undoings.some((each) => this.#isRelated(step, each)) || (isSpare && step === last && !isAwaited(step)),
      );
    });
    const isDisposed = (step: Node): boolean =>
      ownAncestors(step).some((above) => above.type === Kind.VariableDeclaration && above.kind.endsWith('using'));
    return all.filter((step) => !answered.includes(step) && !isDisposed(step)).reverse();
  }

  /** Whether a step only handles the work. */
  #isPartOf(work: Node, step: Node): boolean {
    return mentions(this.#source, step, work) || (work.type === Kind.NewExpression && contains(work, step));
  }

  /** The `try` statements around the wait whose `finally` changes something. */
  #guards(): { statement: Node; undoings: Node[] }[] {
    const wait = this.#wait ?? this.#work;
    return (wait ? triesAround(wait) : []).flatMap((statement) => {
      const steps = statement.finalizer ? stepsIn(this.#source, statement.finalizer) : [];
      const undoings = steps.filter((step) => this.#changes.by(step) !== 'none');
      return undoings.length > 0 ? [{ statement, undoings }] : [];
    });
  }

  /** The same with the work itself, which may have had its effect by the time that it is stopped. */
  #begun(): Node[] {
    const work = this.#work;
    const isAnswered =
      work && this.#guards().some(({ undoings }) => undoings.some((each) => mentions(this.#source, each, work)));
    return [...this.#earlier(), ...(work && !isAnswered && this.#changes.by(work) !== 'none' ? [work] : [])];
  }

  #skipping(steps: Node[], callback?: Node): Obstacle | undefined {
    // A later `catch` runs only if its `try` has.
    const later = steps.filter(
      (step) => !isInThrow(step) && !this.#isInLaterCatch(step) && !(isCall(step) && this.#chainsOnWork(step)),
    );
    const owed = later.find(
      (step) => this.#isClearing(step) || (this.#isOwedToCaller(step) && !this.#needsResult(step, callback)),
    );
    if (owed)
      return abortWould(
        `skip ${this.#places.quoting(owed)}, which ${this.#isClearing(owed) ? 'is in no `finally`' : 'a caller may count on'}`,
        useFinally,
      );
    const changing = later.filter((step) => this.#changes.by(step) !== 'none');
    return changing.length > 0 ? this.#pairIn(this.#begun(), changing, callback) : undefined;
  }

  /** The steps that lead up to the wait would have run again, and may answer a change that came after them or before the loop. */
  #skippingRounds(loop: Loop, wait: Node): Obstacle | undefined {
    const start = loop.type === Kind.ForStatement && loop.init ? loop.init.range[1] : loop.range[0];
    const earlier = this.#begun();
    for (const step of stepsIn(this.#source, loop)) {
      const isAgain =
        step.range[0] >= start &&
        step.range[1] <= wait.range[0] &&
        !(loop.type === Kind.ForOfStatement && contains(loop.right, step));
      const answered = earlier.filter(({ range }) => range[1] <= start || range[0] >= step.range[1]);
      const obstacle = isAgain ? this.#pairIn(answered, [step]) : undefined;
      if (obstacle) return obstacle;
    }
    return undefined;
  }

  #isInLaterCatch(step: Node): boolean {
    return ownAncestors(step).some((above) => above.type === Kind.CatchClause && !contains(above, this.#wait ?? step));
  }

  #chainsOnWork(call: Call): boolean {
    return isCallTo(call, platform.continuation) && this.#work !== undefined && contains(call.callee, this.#work);
  }

  /** A step on what the function was given may finish a change that the caller began, as `job.done()` does. */
  #isOwedToCaller(step: Node): boolean {
    const parameter = parameterAt(this.#source, pathOf(this.#source, subjectOf(step)));
    return (
      parameter !== undefined &&
      contains(parameter.fn, this.#wait ?? step) &&
      isUnusedOrWrite(step) &&
      this.#changes.by(step) !== 'none'
    );
  }

  #pairIn(earlier: Node[], later: Node[], callback?: Node): Obstacle | undefined {
    const isGuarded = this.#guards().some(({ undoings }) =>
      undoings.some((each) => isCall(each) || this.#resets(each)),
    );
    for (const second of this.#surestFirst(later)) {
      const open = earlier.filter(
        (step) => this.#isRelated(step, second) || !this.#listeners.some((each) => mentions(this.#source, each, step)),
      );
      const isWeighty = this.#changes.by(second) === 'certain' || isAwaited(second);
      // A step that works on the result has no point without it, unless it ends something that is known to have begun.
      const first = this.#needsResult(second, callback)
        ? open.find(
            (step) =>
              (isWeighty &&
                this.#changes.by(step) === 'certain' &&
                (step === this.#work || !isGuarded || isAwaited(step))) ||
              (isWeighty && step !== this.#work && this.#isRelated(step, second)),
          )
        : this.#surestFirst(open).toSorted(
            (a, b) => Number(this.#isRelated(b, second)) - Number(this.#isRelated(a, second)),
          )[0];
      if (first) return this.#halfMade(first, second);
    }
    return undefined;
  }

  /** The steps that change something, with those first that a reader will know for changes. */
  #surestFirst(steps: Node[]): Node[] {
    const rank = (step: Node): number => Number(isUnusedOrWrite(step)) + Number(this.#changes.by(step) === 'certain');
    return steps.filter((step) => this.#changes.by(step) !== 'none').sort((a, b) => rank(b) - rank(a));
  }

  /** Whether a write is to something that the function also writes to before it waits. */
  #resets(write: Node): boolean {
    const steps = stepsIn(this.#source, enclosingFunction(write)?.body ?? this.#source.ast);
    return steps.some(
      (step) => step.range[1] <= (this.#wait ?? write).range[0] && actsOnSame(this.#source, step, write),
    );
  }

  #halfMade(first: Node, second: Node): Obstacle {
    const [skipped, begun] = [this.#places.quoting(second), this.#places.quoting(first)];
    return abortWould(`skip ${skipped}, which may finish or undo what ${begun} has begun`, useFinally);
  }

  /** Whether one of these names hands on something that was taken before the wait, and that its receiver must give back. */
  #losing(names: Node[]): Obstacle | undefined {
    const earlier = names.length > 0 ? this.#earlier() : [];
    const lost = names.find((name) => {
      const maker = withoutAwait(rootNode(pathOf(this.#source, name)));
      return maker && earlier.includes(maker) && !memberOn(name) && !callOf(name) && !isPlainData(this.#source, name);
    });
    return (
      lost &&
      abortWould(
        `lose ${this.#places.quoting(lost)}, which was taken before the wait and may have to be given back`,
        'Give it back in a `catch`, or take it after the wait. If it is mere data, pass the signal by hand.',
      )
    );
  }

  #isRelated(first: Node, second: Node): boolean {
    return actsOnSame(this.#source, first, second) || mentions(this.#source, second, first);
  }

  /** `callback` is one that is given the result. */
  #needsResult(step: Node, callback?: Node): boolean {
    const origin = this.#work ?? this.#wait;
    return origin !== undefined && mentions(this.#source, step, origin, callback);
  }
}
