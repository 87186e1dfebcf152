// Applies repairs in memory, keeps those that pass review, and goes on until no finding has a repair left to try.
// Each version of the files costs a new program, so as many repairs as can be are tried at once.
import { groupBy, Obstacle, type RepairClass } from '../../eslint-plugin/engine.js';
import { relativePath } from '../files/paths.js';
import { faultIn, keyOf, newFindings, type Finding } from './review.js';
import type { Edits, Version } from './version.js';

export interface Repair {
  finding: Finding;
  kind: RepairClass;
  edits: Edits;
  /** Files that it does not edit, in which it may still cause a finding. */
  affects: Iterable<string>;
}

/** The repair of a finding of some version, or why there is none. */
export type Offer = (version: Version, finding: Finding) => Repair | Obstacle;

/** A repair that is being tried, with those that it has called for. */
interface Trial {
  repair: Repair;
  changed: Set<string>;
  /** The changed files, and those in which findings may have come. */
  touched: Set<string>;
}

/** How many times a repair may be followed by repairs of the findings that it brought to light. */
const mostFollowUps = 20;

/** Those that can be made together. Of two that touch, one that keeps the abort's effect goes first, and then an error's. */
function disjoint(repairs: Repair[], mostIn: ReadonlyMap<string, number> = new Map()): Repair[] {
  const rank = ({ kind, finding }: Repair): number => (kind === 'same-effect' ? 2 : 0) + finding.message.severity;
  const taken = new Map<string, [number, number][]>();
  return repairs
    .toSorted((a, b) => rank(b) - rank(a))
    .filter(({ edits, affects }) => {
      const spans = [...new Set([...edits.keys(), ...affects])].map((file) => {
        const own = edits.get(file) ?? [];
        return {
          file,
          start: own[0]?.range[0] ?? NaN,
          end: own.at(-1)?.range[1] ?? NaN,
          others: taken.get(file) ?? [],
        };
      });
      const fits = spans.every(
        ({ file, start, end, others }) =>
          others.length < (mostIn.get(file) ?? Infinity) && !others.some(([from, to]) => start <= to && from <= end),
      );
      for (const { file, start, end, others } of fits ? spans : [])
        taken.set(file, others).get(file)?.push([start, end]);
      return fits;
    });
}

function editsOf(repairs: Repair[]): Edits {
  const byFile = groupBy(
    repairs.flatMap(({ edits }) => [...edits]),
    ([file]) => file,
  );
  return new Map(
    [...byFile].map(([file, all]) => [file, all.flatMap(([, edits]) => edits).sort((a, b) => a.range[0] - b.range[0])]),
  );
}

function noteFiles({ changed, touched }: Trial, { edits, affects }: Repair): void {
  for (const file of edits.keys()) changed.add(file);
  for (const file of [...edits.keys(), ...affects]) touched.add(file);
}

export class Repairer {
  version: Version;
  /** The repairs that have been made, each with the files that it changed. */
  readonly done: { finding: Finding; kind: RepairClass; changed: string[] }[] = [];
  readonly #offer: Offer;
  readonly #cwd: string;
  /** Why a repair was taken back, by the key of its finding. */
  readonly #refusals = new Map<string, Obstacle>();
  /** How many repairs a file may have in one batch. That is halved until the one that spoils a batch is found. */
  readonly #mostIn = new Map<string, number>();
  /** The last version in which each file was looked at. Where nothing has touched it since, that still holds. */
  readonly #seenIn = new Map<string, Version>();

  constructor(version: Version, offer: Offer, cwd: string) {
    this.version = version;
    this.#offer = offer;
    this.#cwd = cwd;
  }

  run(files: string[]): void {
    // Each round takes a finding away, sets one aside, or makes a batch smaller, so this ends.
    for (let open = files; open.length > 0;) {
      for (const file of open) this.#seenIn.set(file, this.version);
      const offered = open.flatMap((file) =>
        this.answersIn(file).flatMap(({ answer }) => (answer instanceof Obstacle ? [] : answer)),
      );
      const touched = offered.length > 0 ? this.#try(disjoint(offered, this.#mostIn)) : [];
      const again = new Set([...touched, ...offered.map(({ finding }) => finding.file)]);
      open = files.filter((file) => again.has(file));
    }
  }

  /** The findings that a file has now, each with its repair or the reason why it has none. */
  answersIn(file: string): { finding: Finding; answer: Repair | Obstacle }[] {
    const version = this.#seenIn.get(file) ?? this.version;
    return version.findingsIn(file).map((message) => {
      const finding = { file, message };
      const refusal = this.#refusals.size > 0 ? this.#refusals.get(keyOf(version, finding)) : undefined;
      return { finding, answer: refusal ?? this.#offer(version, finding) };
    });
  }

  /** Keeps all of a batch, and gives the files that it touched. Or keeps none, and learns something for the next. */
  #try(repairs: Repair[]): string[] {
    const before = this.version;
    const trials = repairs.map((repair): Trial => ({ repair, changed: new Set(), touched: new Set() }));
    for (const trial of trials) noteFiles(trial, trial.repair);
    const after = this.#withFollowUps(before.with(editsOf(repairs)), trials);
    const byFile = groupBy(
      trials.flatMap((trial) => [...trial.touched].map((file) => ({ file, trial }))),
      ({ file }) => file,
    );

    let isSound = true;
    for (const [file, entries] of byFile) {
      const findings = entries.map(({ trial }) => trial.repair.finding);
      const fault = faultIn(before, after, file, findings, (finding) => this.#offer(after, finding));
      if (fault !== undefined)
        this.#blame(
          file,
          entries.map(({ trial }) => trial.repair),
          fault,
        );
      isSound &&= fault === undefined;
    }
    if (!isSound) return [];
    this.version = after;
    for (const { repair, changed } of trials)
      this.done.push({ finding: repair.finding, kind: repair.kind, changed: [...changed] });
    for (const [file, most] of this.#mostIn) this.#mostIn.set(file, most * 2);
    return [...byFile.keys()];
  }

  #blame(file: string, suspects: Repair[], fault: Obstacle): void {
    const [only, ...others] = suspects;
    if (only && others.length === 0) {
      const place = file === only.finding.file ? '' : `in ${relativePath(this.#cwd, file)} `;
      const refusal = new Obstacle(`The edit was taken back, since ${place}${fault.reason}`, fault.remedy);
      this.#refusals.set(keyOf(this.version, only.finding), refusal);
      return;
    }
    // A follow-up can lead repairs into a file that none of them names, and then only their own files can hold them apart.
    const isNamed = suspects.every(({ edits, affects }) => edits.has(file) || [...affects].includes(file));
    if (isNamed) this.#mostIn.set(file, Math.ceil(suspects.length / 2));
    else this.#blame(file, suspects.filter(({ edits }) => !edits.has(file)).slice(-1), fault);
  }

  /** A function that gets a signal can pass it to its other calls too. So a repair may need others to be complete. */
  #withFollowUps(first: Version, trials: Trial[]): Version {
    let after = first;
    for (let round = 0; round < mostFollowUps; round++) {
      const files = new Set(trials.flatMap(({ touched }) => [...touched]));
      const findings = [...files].flatMap((file) =>
        newFindings(this.version, after, file).map((message) => ({ file, message })),
      );
      const answers = findings.map((finding) => this.#offer(after, finding));
      const next = disjoint(answers.flatMap((answer) => (answer instanceof Obstacle ? [] : answer)));
      if (next.length === 0) break;
      for (const repair of next)
        for (const trial of trials) if (trial.touched.has(repair.finding.file)) noteFiles(trial, repair);
      after = after.with(editsOf(next));
    }
    return after;
  }
}
