// Applies repairs in memory, keeps those that pass review, and goes on until no finding has a repair left to try.
import { groupBy, Obstacle, splitLines } from '../../eslint-plugin/engine.js';
import { relativePath } from '../files/paths.js';
import { faultIn, newFindings, wordingOf, type Finding } from './review.js';
import type { Edits, Version } from './version.js';

export interface Repair {
  finding: Finding;
  edits: Edits;
  /** Files that it does not edit, in which it may still cause an error or a finding. */
  affects: Iterable<string>;
}

/** Where repairs come from. */
export interface Offers {
  /** The repair that a finding brings along, which edits its own file. */
  suggested(finding: Finding): Repair | undefined;
  /** One that must be worked out and may edit many files, or why there is none. */
  planned(version: Version, finding: Finding): Repair | Obstacle | undefined;
}

/** How many times a repair may be followed by repairs of the findings that it brought to light. */
const mostFollowUps = 20;

const rangeOf = ({ finding, edits }: Repair): [number, number] => edits.get(finding.file)?.[0]?.range ?? [0, 0];

/** Of suggestions for one file, those that do not touch. Errors go first, since a warning's repair is often a part of theirs. */
function disjoint(repairs: Repair[]): Repair[] {
  const kept: Repair[] = [];
  for (const repair of repairs.toSorted((a, b) => b.finding.message.severity - a.finding.message.severity)) {
    const [start, end] = rangeOf(repair);
    if (kept.every((other) => end < rangeOf(other)[0] || start > rangeOf(other)[1])) kept.push(repair);
  }
  return kept;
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

export class Repairer {
  version: Version;
  /** The findings that have been repaired, each with the files that its repair changed. */
  readonly done: { file: string; changed: string[] }[] = [];
  readonly #offers: Offers;
  readonly #cwd: string;
  /** The findings whose suggestion failed review beside no other. Each gets one more try, with follow-ups. */
  readonly #doubtful = new Set<string>();
  /** Why a finding stays. */
  readonly #refusals = new Map<string, string>();

  constructor(version: Version, offers: Offers, cwd: string) {
    this.version = version;
    this.#offers = offers;
    this.#cwd = cwd;
  }

  /** Stays the same while edits elsewhere move a finding. */
  #keyOf({ file, message }: Finding): string {
    const { text } = this.version.sourceOf(file);
    return [file, wordingOf(message), splitLines(text)[message.line - 1]?.trim()].join('\n');
  }

  #findingsIn(files: string[]): Finding[] {
    return files.flatMap((file) => this.version.findingsIn(file).map((message) => ({ file, message })));
  }

  /** The findings that were not repaired for a reason, at the places that they have now. */
  refusalsIn(files: string[]): (Finding & { reason: string })[] {
    return this.#findingsIn(files).flatMap((finding) => {
      const reason = this.#refusals.get(this.#keyOf(finding));
      return reason === undefined ? [] : [{ ...finding, reason }];
    });
  }

  run(files: string[]): void {
    // Each step takes a finding away for good, or sets one aside, so this ends.
    for (let open = files; open.length > 0;) open = this.#applySuggestions(open);
    for (const file of files) while (this.#tryNextAlone(file));
  }

  #keep(version: Version, repairs: Repair[], changed?: string[]): void {
    this.version = version;
    for (const { finding } of repairs) this.done.push({ file: finding.file, changed: changed ?? [finding.file] });
  }

  /** Reviews the suggestions of all files at once, since a new version costs a new checker. Gives the files to go on with. */
  #applySuggestions(files: string[]): string[] {
    const before = this.version;
    const offered = this.#findingsIn(files).flatMap((finding) => {
      const repair = this.#offers.suggested(finding);
      return repair && (this.#doubtful.size === 0 || !this.#doubtful.has(this.#keyOf(finding))) ? repair : [];
    });
    if (offered.length === 0) return [];
    const byFile = [...groupBy(offered, ({ finding }) => finding.file)].map(([file, all]) => ({
      file,
      repairs: disjoint(all),
    }));
    const after = before.with(editsOf(byFile.flatMap(({ repairs }) => repairs)));
    const sound = byFile.flatMap(({ file, repairs }) =>
      faultIn(
        before,
        after,
        file,
        repairs.map(({ finding }) => finding),
      ) === undefined
        ? repairs
        : this.#sift(file, [], repairs),
    );
    const isAll = sound.length === byFile.flatMap(({ repairs }) => repairs).length;
    if (sound.length > 0) this.#keep(isAll ? after : before.with(editsOf(sound)), sound);
    return byFile.map(({ file }) => file);
  }

  #passes(file: string, repairs: Repair[]): boolean {
    const findings = repairs.map(({ finding }) => finding);
    return faultIn(this.version, this.version.with(editsOf(repairs)), file, findings) === undefined;
  }

  /** `kept`, and as many of `more` as pass with it, where all do not. One that only clashes with another waits its turn. */
  #sift(file: string, kept: Repair[], more: Repair[]): Repair[] {
    const [only] = more;
    if (only && more.length === 1) {
      if (kept.length === 0 || !this.#passes(file, more)) this.#doubtful.add(this.#keyOf(only.finding));
      return kept;
    }
    const halves = [more.slice(0, more.length >> 1), more.slice(more.length >> 1)];
    return halves.reduce(
      (all, half) => (this.#passes(file, [...all, ...half]) ? [...all, ...half] : this.#sift(file, all, half)),
      kept,
    );
  }

  #repairOf(version: Version, finding: Finding): Repair | Obstacle | undefined {
    return this.#offers.suggested(finding) ?? this.#offers.planned(version, finding);
  }

  /** Tries the next repair of a file that has not been refused. False when there is none. */
  #tryNextAlone(file: string): boolean {
    for (const finding of this.#findingsIn([file])) {
      const key = this.#keyOf(finding);
      const repair = this.#refusals.has(key) ? undefined : this.#repairOf(this.version, finding);
      if (!repair) continue;
      const refusal = repair instanceof Obstacle ? repair.reason : this.#tryWithFollowUps(repair);
      if (refusal === undefined) return true;
      this.#refusals.set(key, refusal);
    }
    return false;
  }

  /** A function that gets a signal has it at hand for its other calls too. So a repair may need others to be complete. */
  #tryWithFollowUps(repair: Repair): string | undefined {
    const before = this.version;
    const [changed, affected] = [new Set<string>(), new Set<string>()];
    let after = before;
    for (let next = [repair], round = 0; next.length > 0 && round <= mostFollowUps; round++) {
      after = after.with(editsOf(next));
      for (const { edits, affects } of next) {
        for (const file of edits.keys()) changed.add(file);
        for (const file of [...edits.keys(), ...affects]) affected.add(file);
      }
      next = this.#followUps(before, after, [...affected]);
    }
    for (const file of affected) {
      const fault = faultIn(before, after, file, [repair.finding]);
      const place = file === repair.finding.file ? '' : `in ${relativePath(this.#cwd, file)} `;
      if (fault !== undefined) return `The edit was taken back, since ${place}${fault}.`;
    }
    this.#keep(after, [repair], [...changed]);
    return undefined;
  }

  #followUps(before: Version, after: Version, files: string[]): Repair[] {
    const byFile = files.map((file) => newFindings(before, after, file).map((message) => ({ file, message })));
    const suggested = byFile.flatMap((findings) =>
      disjoint(findings.flatMap((each) => this.#offers.suggested(each) ?? [])),
    );
    if (suggested.length > 0) return suggested;
    for (const finding of byFile.flat()) {
      const repair = this.#offers.planned(after, finding);
      if (repair && !(repair instanceof Obstacle)) return [repair];
    }
    return [];
  }
}
