// Turns verdicts into findings: one for each line, with its cause and its severity.
import { groupBy, total, type Stack } from '../core/records.js';
import type { Verdict } from '../core/verdicts.js';
import type { AcceptedLeak, Leak, Location } from '../types.js';
import { entryFor, entryForCaller } from './accept.js';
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
  'passed-over': ['pile-up', 'error'],
  'ended-in-grace': ['leaked', 'warning'],
  'at-work': ['leaked', 'warning'],
  'left-by-some': ['pile-up', 'warning'],
  swept: ['pile-up', 'warning'],
  growing: ['pile-up', 'warning'],
  'cut-short': ['pile-up', 'warning'],
  burst: ['pile-up', 'warning'],
  'derived-signals': ['pile-up', 'warning'],
  latent: ['latent', 'warning'],
  restarted: ['leaked', 'warning'],
  running: ['leaked', 'warning'],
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
  /** How the count divides among the stacks that reach the line, if it is not all from `stack`. */
  shares?: { stack: Stack; count: number }[];
  /** For work that went on after an abort. The count is then of timers, requests or processes. */
  work?: { story: string; abortedAt: Stack | undefined };
}

/** A line that calls the function in which listeners are left. */
export interface Caller extends Location {
  count: number;
  acceptWith: AcceptedLeak;
}

/** A leak as a process reports it. */
export interface RuntimeFinding {
  leak: Leak;
  cause: Cause;
  severity: Severity;
  timeline: Timeline;
  /** The frames as an error that was thrown on the leak's line would print them. */
  printedStack: string[];
  /** Those with the most listeners first. */
  callers: Caller[];
  work?: { story: string; abortedAt?: Location };
}

export const MAX_TASK_NAMES = 5;
const MAX_CALLERS = 10;
const MAX_POINTS = 120;

const locationOf = ({ file, line, column }: Location): Location => ({ file, line, column });

export const lineOf = ({ file, line, column }: Location): string => `${file}:${line}:${column}`;

/** A stack in the terms of a report. */
export type Site = Omit<Leak, 'verdict' | 'count' | 'tasks'>;

export function siteOf(stack: Stack, root: string): Site {
  const origin = originOf(stack);
  return {
    ...locationOf(origin.place),
    stack: origin.stack,
    ...(origin.package !== undefined && { package: origin.package }),
    ...(origin.caller && { calledFrom: locationOf(origin.caller) }),
    ...(stack.addedBy !== undefined && { addedBy: stack.addedBy }),
    acceptWith: entryFor(origin, root),
  };
}

/** Work that a dependency starts stands on the user's line that called it, which is where a signal can be passed. */
export function siteOfWork(stack: Stack, root: string): Site {
  const { calledFrom, ...site } = siteOf(stack, root);
  const { caller, package: name } = originOf(stack);
  if (!caller) return site;
  return { ...site, ...calledFrom, acceptWith: { package: name, ...entryFor({ place: caller }, root) } };
}

const addCallers = (callers: Caller[]): Caller[] =>
  [...groupBy(callers, lineOf).values()]
    .flatMap((same) => (same[0] && total(same) > 0 ? { ...same[0], count: total(same) } : []))
    .sort((a, b) => b.count - a.count)
    .slice(0, MAX_CALLERS);

function callersOf(shares: NonNullable<Evidence['shares']>, root: string): Caller[] {
  const callers = [...groupBy(shares, ({ stack }) => originOf(stack))].flatMap(([origin, same]): Caller | [] => {
    const { user } = origin;
    return user ? { ...locationOf(user), count: total(same), acceptWith: entryForCaller(origin, user, root) } : [];
  });
  return addCallers(callers);
}

export const printedFrames = ({ frames }: Stack): string[] => frames.flatMap(({ printed }) => printed ?? []);

export function toFinding(evidence: Evidence, { root, failOnLatent }: Settings): RuntimeFinding {
  const { cause, stack, madeAt, count, tasks = [], timeline = [], shares = [evidence], work } = evidence;
  const [verdict, severity] = causes[cause];
  const lineAt = (at: Stack): Location => locationOf(originOf(at).place);
  return {
    leak: {
      verdict,
      ...(work ? siteOfWork : siteOf)(stack, root),
      count,
      tasks,
      ...(madeAt && { signalMadeAt: lineAt(madeAt) }),
    },
    cause,
    severity: cause === 'latent' && failOnLatent ? 'error' : severity,
    timeline,
    printedStack: printedFrames(stack),
    callers: work ? [] : callersOf(shares, root),
    ...(work && { work: { story: work.story, abortedAt: work.abortedAt && lineAt(work.abortedAt) } }),
  };
}

/** Two findings of one line as one, with the details of the first. */
export const addFindings = (first: RuntimeFinding, { leak, callers }: RuntimeFinding): RuntimeFinding => ({
  ...first,
  callers: addCallers([...first.callers, ...callers]),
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
    const line = `${finding.work ? 'work' : 'listener'} ${lineOf(finding.leak)}`;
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
  ['outlived', 'outlived-requests', 'collected', 'gathered', 'growing', 'left-by-some'].includes(cause);
