import type { Leak } from '../types.js';
import { addLeaks, lineOf } from './leak.js';

/** The grounds of a verdict, strongest first. */
const CAUSES = ['outlived', 'left-at-end', 'collected', 'swept', 'growing', 'cut-short', 'latent'] as const;
export type Cause = (typeof CAUSES)[number];

/** A leak as a process reports it. */
export interface RuntimeFinding {
  leak: Leak;
  cause: Cause;
  severity: 'error' | 'warning';
  /** Listeners attached over time, as [milliseconds since the process began, count]. */
  timeline: [number, number][];
}

const MAX_POINTS = 120;

/** Adds a point. A long timeline is thinned where its points lie closest, so that it covers the whole run. */
export function extendTimeline(
  timeline: RuntimeFinding['timeline'],
  ms: number,
  count: number,
): RuntimeFinding['timeline'] {
  if (timeline.at(-1)?.[1] === count) return timeline;
  timeline.push([Math.round(ms), count]);
  if (timeline.length <= MAX_POINTS) return timeline;
  const gaps = timeline.slice(2).map(([time], index) => time - (timeline[index]?.[0] ?? 0));
  timeline.splice(gaps.indexOf(Math.min(...gaps)) + 1, 1);
  return timeline;
}

/** Whether a count has grown enough to deserve a point between two sweeps. */
export const hasGrown = (timeline: RuntimeFinding['timeline'], count: number): boolean =>
  count > 1.05 * (timeline.at(-1)?.[1] ?? 0);

const weakness = ({ severity, cause }: RuntimeFinding): number =>
  (severity === 'error' ? 0 : CAUSES.length) + CAUSES.indexOf(cause);

/** One finding for each line: its strongest, with the counts added of those that share the verdict. */
export function strongestByLine(findings: RuntimeFinding[]): RuntimeFinding[] {
  const lines = new Map<string, RuntimeFinding>();
  for (const finding of findings.toSorted((a, b) => weakness(a) - weakness(b) || b.leak.count - a.leak.count)) {
    const line = lineOf(finding.leak);
    const stronger = lines.get(line);
    if (!stronger) lines.set(line, finding);
    else if (stronger.leak.verdict === finding.leak.verdict) {
      lines.set(line, { ...stronger, leak: addLeaks(stronger.leak, finding.leak) });
    }
  }
  return [...lines.values()];
}

/** Whether a finding is worth telling while the program runs. The rest are what would stand if it died now. */
export const isEstablished = ({ cause }: RuntimeFinding): boolean =>
  cause === 'outlived' || cause === 'collected' || cause === 'growing';
