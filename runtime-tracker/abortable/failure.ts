// The error that `assertAbortable` rejects with: a paragraph for each line at fault.
import { groupBy, type Stack } from '../core/records.js';
import { lineOf, printedFrames, siteOfWork, type RuntimeFinding } from '../leaks/findings.js';
import { LeakError, pointAt } from '../leaks/leak-error.js';
import { asText, CHECK_FIRST, formatFinding, formatSite, STOP_IT } from '../leaks/messages.js';
import type { Location, Problem } from '../types.js';
import type { Fault } from './faults.js';

export class AbortableError extends Error {
  override name = 'AbortableError';
}

const advice: Partial<Record<Problem['kind'], string>> = {
  late: STOP_IT,
  running: STOP_IT,
  restarted: CHECK_FIRST,
  timer: 'Clear the timer when the work finishes, or unref it.',
  unhandled: 'Handle the failure of all work that the function stops waiting for.',
};

const OWN_ERROR = "If that is this code's own error for an abort, accept it with the option isAbortError.";

function paragraphOf(faults: Fault[], root: string): string {
  const [{ kind, stack, leak, cause }] = faults as [Fault];
  const stories = faults.map(({ story }) => asText(story)).join('\n');
  if (leak) return `${stories}\n\n${formatFinding(leak)}`;
  const hints = [...new Set(faults.flatMap((fault) => advice[fault.kind] ?? []))];
  if (kind === 'wrong-error' && cause !== undefined) hints.push(OWN_ERROR);
  if (!stack) return [stories, ...(kind === 'late' ? [] : hints)].join('\n  ');
  return `${stories}\n${formatSite(
    siteOfWork(stack, root),
    hints,
    faults.some(({ isOfTiming }) => isOfTiming),
  )}`;
}

/** `call` is the stack of the call to `assertAbortable`, which stands for a fault that has no line of its own. */
export function failureOf(found: Fault[], call: Stack | undefined, root: string): Error {
  const locationOf = ({ leak, stack = call }: Fault): Location =>
    leak?.leak ?? (stack ? siteOfWork(stack, root) : { file: '<unknown>', line: 1, column: 1 });
  // A line is reached through several stacks, and has one problem of a kind.
  const keyOf = (fault: Fault): string => `${fault.kind} ${lineOf({ ...locationOf(fault), column: 0 })}`;
  const faults = [...groupBy(found, keyOf).values()].flatMap(([first]) => first ?? []);
  const problems = faults.map((fault): Problem => {
    const { file, line } = locationOf(fault);
    return { kind: fault.kind, message: fault.story, file, line };
  });
  const byLine = groupBy(faults, (fault) => (fault.stack ? lineOf(locationOf(fault)) : fault));
  const message = [...byLine.values()].map((same) => paragraphOf(same, root)).join('\n\n');

  // Callers tell the two errors apart by name. Work that goes on does not change which of them they get.
  const deciding = faults.find(({ kind }) => ['listener', 'late', 'wrong-error'].includes(kind));
  const leaks = faults.flatMap(({ leak }): RuntimeFinding | [] => leak ?? []);
  const cause = faults.find((fault) => fault.cause !== undefined)?.cause;
  const error = deciding?.leak
    ? new LeakError(leaks, message)
    : new AbortableError(message, cause === undefined ? undefined : { cause });
  if (error instanceof AbortableError) pointAt(error, faults[0]?.stack && printedFrames(faults[0].stack));
  // Not enumerable, or runners would print it all a second time.
  return Object.defineProperty(error, 'problems', { value: problems });
}
