// Turns verdicts into findings: one for each line, with its cause and its severity.
import { groupBy, type Stack } from '../core/records.js';
import type { Verdict } from '../core/verdicts.js';
import type { Leak, Location } from '../types.js';
import { entryFor } from './accept.js';
import { originOf } from './origin.js';
import type { Settings } from './settings.js';

export type Severity = 'error' | 'warning';

/** The grounds for a finding, strongest first, each with its verdict and usual severity. messages.ts explains them. */
const causes = {
  outlived: ['leaked', 'error'],
  'outlived-requests': ['leaked', 'error'],
  'left-at-end': ['pile-up', 'error'],
  collected: ['pile-up', 'error'],
  gathered: ['pile-up', 'error'],
  'ended-in-grace': ['leaked', 'warning'],
  swept: ['pile-up', 'warning'],
  growing: ['pile-up', 'warning'],
  'cut-short': ['pile-up', 'warning'],
  burst: ['pile-up', 'warning'],
  'derived-signals': ['pile-up', 'warning'],
  latent: ['latent', 'warning'],
} as const satisfies Record<string, [Leak['verdict'], Severity]>;

export type Cause = keyof typeof causes;

/** Listeners attached over time, as [milliseconds since the process began, count]. */
export type Timeline = [number, number][];

/** What was seen of one line. */
export interface Evidence {
  cause: Cause;
  stack: Stack;
  madeAt: Stack | undefined;
  count: number;
  tasks?: string[];
  timeline?: Timeline;
}

/** A leak as a process reports it. */
export interface RuntimeFinding {
  leak: Leak;
  cause: Cause;
  severity: Severity;
  timeline: Timeline;
  /** The frames as an error that was thrown on the leak's line would print them. */
  printedStack: string[];
}

export const MAX_TASK_NAMES = 5;
const MAX_POINTS = 120;

const locationOf = ({ file, line, column }: Location): Location => ({ file, line, column });

export const lineOf = ({ file, line, column }: Location): string => `${file}:${line}:${column}`;

export function toFinding(evidence: Evidence, { root, failOnLatent }: Settings): RuntimeFinding {
  const { cause, stack, madeAt, count, tasks = [], timeline = [] } = evidence;
  const [verdict, severity] = causes[cause];
  const origin = originOf(stack);
  return {
    leak: {
      verdict,
      ...locationOf(origin.place),
      count,
      tasks,
      stack: origin.stack,
      ...(madeAt && { signalMadeAt: locationOf(originOf(madeAt).place) }),
      ...(origin.package !== undefined && { package: origin.package }),
      ...(origin.caller && { calledFrom: locationOf(origin.caller) }),
      ...(stack.addedBy !== undefined && { addedBy: stack.addedBy }),
      acceptWith: entryFor(origin, root),
    },
    cause,
    severity: cause === 'latent' && failOnLatent ? 'error' : severity,
    timeline,
    printedStack: stack.frames.flatMap(({ printed }) => printed ?? []),
  };
}

/** Two findings of one line as one, with the details of the first. */
export const addFindings = (first: RuntimeFinding, { leak }: RuntimeFinding): RuntimeFinding => ({
  ...first,
  leak: {
    ...first.leak,
    count: first.leak.count + leak.count,
    tasks: [...new Set([...first.leak.tasks, ...leak.tasks])].slice(0, MAX_TASK_NAMES),
  },
});

/** One finding for each line and cause. */
export function findingsOf(verdicts: Verdict[], settings: Settings): RuntimeFinding[] {
  return [...groupBy(verdicts, ({ cause, group }) => `${cause} ${group.stack.line}`).values()].map((same) =>
    same
      .map(({ cause, group: { stack, count }, holder: { madeAt }, taskName }) =>
        toFinding({ cause, stack, madeAt, count, tasks: [taskName] }, settings),
      )
      .reduce(addFindings),
  );
}

/** Adds a point. A long timeline is thinned where its points lie closest, so that it covers the whole run. */
export function extendTimeline(timeline: Timeline, ms: number, count: number): Timeline {
  if (timeline.at(-1)?.[1] === count) return timeline;
  timeline.push([Math.round(ms), count]);
  if (timeline.length <= MAX_POINTS) return timeline;
  const gaps = timeline.slice(2).map(([time], index) => time - (timeline[index]?.[0] ?? 0));
  timeline.splice(gaps.indexOf(Math.min(...gaps)) + 1, 1);
  return timeline;
}

/** Whether a count has grown enough to deserve a point between two sweeps. */
export const hasGrown = (timeline: Timeline, count: number): boolean => count > 1.05 * (timeline.at(-1)?.[1] ?? 0);

const byStrength = Object.keys(causes);

const weakness = ({ severity, cause }: RuntimeFinding): number =>
  (severity === 'error' ? 0 : byStrength.length) + byStrength.indexOf(cause);

/** One finding for each line: its strongest, with the counts added of those that share the verdict. */
export function strongestByLine(findings: RuntimeFinding[]): RuntimeFinding[] {
  const lines = new Map<string, RuntimeFinding>();
  for (const finding of findings.toSorted((a, b) => weakness(a) - weakness(b) || b.leak.count - a.leak.count)) {
    const line = lineOf(finding.leak);
    const stronger = lines.get(line);
    if (!stronger) lines.set(line, finding);
    else if (stronger.leak.verdict === finding.leak.verdict) {
      lines.set(line, addFindings(stronger, finding));
    }
  }
  return [...lines.values()];
}

/** Whether a finding is worth telling while the program runs. The rest are what would stand if it died now. */
export const isEstablished = ({ cause }: RuntimeFinding): boolean =>
  ['outlived', 'outlived-requests', 'collected', 'gathered', 'growing'].includes(cause);
