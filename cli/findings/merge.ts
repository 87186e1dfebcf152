// Makes one finding of all that the rules and the tracker say about the same fault.
import { leakRule, workRule } from '../catalogue.js';
import { verdicts, type Finding, type Observation, type Related } from './finding.js';
import { stemOf } from './fingerprint.js';
import { explainerAmong } from './work.js';

/** Enough names to find the leak by. */
const maxTasks = 5;
/** No call's head is longer, and a damaged report must not make the index huge. */
const maxLinesOfHead = 100;

const wasRead = ({ evidence }: Finding): boolean => evidence !== 'runtime';
const wasSeen = ({ evidence }: Finding): boolean => evidence !== 'static';

/** Counts add up. Stacks and timelines cannot, so those of the graver verdict, or of the larger count, stand for both. */
function addObservations(a: Observation | undefined, b: Observation | undefined): Observation | undefined {
  if (!a || !b) return a ?? b;
  const order = verdicts.indexOf(a.verdict) - verdicts.indexOf(b.verdict) || b.count - a.count;
  const tasks = [...new Set([...a.tasks, ...b.tasks])].slice(0, Math.max(maxTasks, a.tasks.length));
  return { ...(order <= 0 ? a : b), count: a.count + b.count, tasks };
}

function addPlaces(a: Related[] | undefined, b: Related[] | undefined): Related[] | undefined {
  if (!a || !b) return a ?? b;
  return [...a, ...b.filter(({ message }) => !a.some((known) => known.message === message))];
}

/** The earlier one's words are kept, unless neither comes from a rule and the later is graver. */
function combine(earlier: Finding, later: Finding): Finding {
  const isGraver = earlier.severity === 'warning' && later.severity === 'error';
  const [main, other] = isGraver && !wasRead(earlier) ? [later, earlier] : [earlier, later];
  const evidence = earlier.evidence === later.evidence ? earlier.evidence : 'both';
  return {
    ...main,
    // A verdict that is doubtful alone is not when the rule flags the same line.
    severity: isGraver || (evidence === 'both' && main.rule === leakRule) ? 'error' : earlier.severity,
    evidence,
    harmless: other.harmless === undefined ? undefined : main.harmless,
    package: main.package ?? (main.file === other.file ? other.package : undefined),
    related: wasSeen(other) ? addPlaces(main.related, other.related) : (main.related ?? other.related),
    runtime: addObservations(earlier.runtime, later.runtime),
    excerpt: main.excerpt ?? other.excerpt,
  };
}

const keyOf = ({ rule, file }: Finding, ...parts: (string | number)[]): string => [rule, file, ...parts].join('\0');

/** A rule may have two things to say of one place. A run's message varies with what it saw. */
const placeKeyOf = (finding: Finding): string =>
  keyOf(finding, finding.line, finding.column, wasRead(finding) ? finding.message : '');

interface Slot {
  finding: Finding;
}

/** The findings so far, by each thing that can show another to be the same. */
class Ledger {
  readonly slots: Slot[] = [];
  readonly #byPlace = new Map<string, Slot>();
  readonly #byFingerprint = new Map<string, Slot>();
  readonly #readByLine = new Map<string, Slot[]>();

  /** Those that a rule reported must come first. */
  add(finding: Finding): void {
    const here = wasRead(finding) ? this.#byPlace.get(placeKeyOf(finding)) : this.#pointedAt(finding);
    const readsAlike = here && stemOf(here.finding.fingerprint) === stemOf(finding.fingerprint);
    const same = this.#byFingerprint.get(keyOf(finding, finding.fingerprint));
    // Another checkout may have the line elsewhere, and other code in its place.
    const hasMoved = same && same.finding.line !== finding.line && !readsAlike;
    const known = hasMoved ? same : (here ?? same);
    if (known) known.finding = combine(known.finding, finding);
    else this.#open({ finding });
  }

  /** Of what a rule found on the line of a stack's frame, the last to start at or before its column. */
  #pointedAt(seen: Finding): Slot | undefined {
    const onLine = this.#readByLine.get(keyOf(seen, seen.line)) ?? [];
    const before = onLine.findLast(({ finding }) => finding.line < seen.line || finding.column <= seen.column);
    return before ?? onLine[0] ?? this.#byPlace.get(placeKeyOf(seen));
  }

  #open(slot: Slot): void {
    const { finding } = slot;
    this.slots.push(slot);
    this.#byPlace.set(placeKeyOf(finding), slot);
    this.#byFingerprint.set(keyOf(finding, finding.fingerprint), slot);
    if (!wasRead(finding)) return;
    // A rule gives the line where a call starts, and a stack that of its last name.
    const last = Math.min(finding.endLine ?? finding.line, finding.line + maxLinesOfHead);
    for (let line = finding.line; line <= last; line++) {
      const slots = this.#readByLine.get(keyOf(finding, line)) ?? [];
      slots.push(slot);
      this.#readByLine.set(keyOf(finding, line), slots);
    }
  }
}

export function mergeFindings(findings: Finding[]): Finding[] {
  const ledger = new Ledger();
  for (const finding of findings) if (wasRead(finding)) ledger.add(finding);
  const slots = new Map(ledger.slots.map((slot) => [slot.finding, slot]));
  const explainerOf = explainerAmong([...slots.keys()]);
  for (const seen of findings.filter((finding) => !wasRead(finding))) {
    const explainer = seen.rule === workRule ? explainerOf(seen) : undefined;
    const slot = explainer && slots.get(explainer);
    if (slot) slot.finding = combine(slot.finding, seen);
    else ledger.add(seen);
  }
  return ledger.slots.map(({ finding }) => finding);
}

/** Joins what was seen with what the rules say of it. A rule alone adds no finding here. */
export const explainFindings = (seen: Finding[], read: Finding[]): Finding[] =>
  mergeFindings([...read, ...seen]).filter(wasSeen);
