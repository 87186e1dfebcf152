import type { Stack } from '../core/stacks.js';
import type { Suspect } from '../core/suspects.js';
import type { Leak, Location } from '../types.js';
import { entryFor } from './accept.js';
import { originOf } from './origin.js';

export const MAX_TASK_NAMES = 5;

const locationOf = ({ file, line, column }: Location): Location => ({ file, line, column });

export const lineOf = ({ file, line, column }: Location): string => `${file}:${line}:${column}`;

export function toLeak(
  { verdict, count, tasks }: Pick<Leak, 'verdict' | 'count' | 'tasks'>,
  stack: Stack,
  madeAt: Stack | undefined,
  root: string,
): Leak {
  const origin = originOf(stack);
  return {
    verdict,
    ...locationOf(origin.place),
    count,
    tasks,
    stack: origin.stack,
    ...(madeAt && { signalMadeAt: locationOf(originOf(madeAt).place) }),
    ...(origin.package !== undefined && { package: origin.package }),
    ...(origin.caller && { calledFrom: locationOf(origin.caller) }),
    acceptWith: entryFor(origin, root),
  };
}

/** Two findings of one line as one, with the details of the first. */
export const addLeaks = (first: Leak, second: Leak): Leak => ({
  ...first,
  count: first.count + second.count,
  tasks: [...new Set([...first.tasks, ...second.tasks])].slice(0, MAX_TASK_NAMES),
});

/** One leak for each line and verdict. */
export function groupByLine(convicted: Suspect[], root: string): Leak[] {
  const leaks = new Map<string, Leak>();
  for (const { verdict, group, holder, taskName } of convicted) {
    const leak = toLeak({ verdict, count: group.count, tasks: [taskName] }, group.stack, holder.madeAt, root);
    const key = `${verdict} ${group.stack.line}`;
    const earlier = leaks.get(key);
    leaks.set(key, earlier ? addLeaks(earlier, leak) : leak);
  }
  return [...leaks.values()];
}
