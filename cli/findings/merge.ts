import type { Finding, Observation } from './finding.js';

/** As many as a report of one run names. */
const maxTasks = 5;
const gravity: Observation['verdict'][] = ['leaked', 'pile-up', 'latent'];

const graver = (a: Finding, b: Finding): Finding => (a.severity === 'warning' && b.severity === 'error' ? b : a);
const wasRead = ({ evidence }: Finding): boolean => evidence !== 'runtime';
const wasSeen = ({ evidence }: Finding): boolean => evidence !== 'static';

/** Counts add up. Stacks and timelines cannot, so those of the graver verdict, or of the larger count, stand for both. */
function addObservations(a: Observation | undefined, b: Observation | undefined): Observation | undefined {
  if (!a || !b) return a ?? b;
  const order = gravity.indexOf(a.verdict) - gravity.indexOf(b.verdict) || b.count - a.count;
  const tasks = [...new Set([...a.tasks, ...b.tasks])].slice(0, Math.max(maxTasks, a.tasks.length));
  return { ...(order <= 0 ? a : b), count: a.count + b.count, tasks };
}

/** A rule's account is preferred, since it says why. */
function combine(a: Finding, b: Finding): Finding {
  const [main, other] =
    wasRead(a) === wasRead(b) ? (graver(a, b) === a ? [a, b] : [b, a]) : wasRead(a) ? [a, b] : [b, a];
  return {
    ...main,
    severity: graver(a, b).severity,
    evidence: a.evidence === b.evidence ? a.evidence : 'both',
    package: main.package ?? other.package,
    related: main.related ?? other.related,
    runtime: addObservations(a.runtime, b.runtime),
    excerpt: main.excerpt ?? other.excerpt,
  };
}

/** A stack gives the line of a call's last name, and a rule the line where the call starts. */
function linesOf({ line, endLine = line }: Finding): number[] {
  return Array.from({ length: Math.min(Math.max(endLine - line, 0), 100) + 1 }, (_, index) => line + index);
}

/** The finding among those of a line that a stack's column points at: the last to start at or before it. */
function pointedAt(seen: Finding, candidates: Slot[]): Slot | undefined {
  return (
    candidates.findLast(({ finding }) => finding.line < seen.line || finding.column <= seen.column) ?? candidates[0]
  );
}

interface Slot {
  finding: Finding;
}

/** The findings so far, by each thing that can show another to be the same. */
class Ledger {
  readonly slots: Slot[] = [];
  readonly #byIdentity = new Map<string, Slot>();
  readonly #readByLine = new Map<string, Slot[]>();

  add(finding: Finding): void {
    const key = (...parts: (string | number)[]): string => [finding.rule, finding.file, ...parts].join('\0');
    const { line, column, fingerprint } = finding;
    const [place, print] = [key('at', line, column), key('fingerprint', fingerprint)];
    const onLine = wasRead(finding) ? undefined : this.#readByLine.get(key(line));
    // The fingerprint finds a line that another checkout has in another place.
    const known = this.#byIdentity.get(place) ?? (onLine && pointedAt(finding, onLine)) ?? this.#byIdentity.get(print);
    if (known) {
      known.finding = combine(known.finding, finding);
      return;
    }
    const slot = { finding };
    this.slots.push(slot);
    this.#byIdentity.set(place, slot).set(print, slot);
    if (!wasRead(finding)) return;
    for (const each of linesOf(finding)) {
      const slots = this.#readByLine.get(key(each)) ?? [];
      slots.push(slot);
      this.#readByLine.set(key(each), slots);
    }
  }
}

/** Makes one finding of all that speak of the same fault. */
export function mergeFindings(findings: Finding[]): Finding[] {
  const ledger = new Ledger();
  for (const finding of findings) if (wasRead(finding)) ledger.add(finding);
  for (const finding of findings) if (!wasRead(finding)) ledger.add(finding);
  return ledger.slots.map(({ finding }) => finding);
}

/** Gives what was seen the rules' explanations. A rule alone adds no finding here, and makes none graver. */
export function explainFindings(seen: Finding[], read: Finding[]): Finding[] {
  const explanations = read.map((finding): Finding => ({ ...finding, severity: 'warning' }));
  return mergeFindings([...explanations, ...seen]).filter(wasSeen);
}
