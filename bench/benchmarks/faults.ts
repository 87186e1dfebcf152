import path from 'node:path';
import { readFaults, type Fault } from '../harness/corpus.js';
import { unpacked, unpackedWithTypes } from '../harness/packages.js';
import { findingsOf } from '../harness/processes.js';
import { mistakes, score } from '../harness/score.js';

const rulesFor: Record<Fault['kind'], string[]> = {
  leak: ['no-leaked-listener'],
  unchecked: ['check-aborted-first'],
  'not-passed': ['forward-signal', 'no-signal-gap', 'no-unabortable-sleep', 'no-misused-signal'],
  'idle-controller': ['no-unused-controller', 'forward-signal'],
  reused: ['no-stale-signal'],
  timer: ['no-leaked-timer'],
  swallowed: ['no-swallowed-abort'],
};

function isFlagged({ package: spec, file, lines: [first, last], kind, types }: Fault): boolean {
  const root = types ? unpackedWithTypes(spec, [file]) : unpacked(spec);
  const { findings } = findingsOf(root, ['--no-inline-config'], [path.join(root, file)]);
  return findings.some(({ rule, line }) => rulesFor[kind].includes(rule) && first <= line && line <= last);
}

/** The default check on the lines of publicly reported bugs, and on the same lines of the releases that fixed them. */
export function* faults(): Generator<string> {
  const all = readFaults();
  const flagged = new Set(all.filter(isFlagged));
  yield `reported bugs: ${score(all, flagged)}`;
  yield* mistakes(all, flagged, (fault) => `${fault.package}/${fault.file}:${fault.lines[0]}`);
}
