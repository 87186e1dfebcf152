// Says how much a run has seen, and what kept it from seeing more, from the status of each tracked thread.
import { runners, type Status } from '../../runtime-tracker/engine.js';
import type { Coverage } from '../findings/report.js';

const programsIn = (statuses: Status[]): Status[] => statuses.filter(({ isLauncher }) => !isLauncher);

export function coverageOf(statuses: Status[]): Coverage {
  const programs = programsIn(statuses);
  const sum = (count: 'tests' | 'requests' | 'listeners'): number =>
    programs.reduce((total, status) => total + status[count], 0);
  return {
    filesChecked: 0,
    processesObserved: new Set(programs.map(({ pid }) => pid)).size,
    testsWatched: sum('tests'),
    requestsWatched: sum('requests'),
    listenersSeen: sum('listeners'),
  };
}

/** Why a run that found nothing may not count as clean. */
export function untrackedParts(command: string, statuses: Status[]): string[] {
  const reached = new Set(statuses.map(({ script }) => script));
  const lostScripts = statuses.flatMap(({ startedScripts }) => startedScripts).filter((script) => !reached.has(script));
  const problems = new Set([
    ...statuses.flatMap(({ problems }) => problems),
    ...lostScripts.map(
      (script) =>
        `The script "${script}" was not tracked, because it replaces NODE_OPTIONS. Have it add to the variable instead, as in NODE_OPTIONS="$NODE_OPTIONS --no-warnings".`,
    ),
  ]);
  if (problems.size > 0 || programsIn(statuses).length > 0) return [...problems];
  const observed = statuses.length > 0 ? ' other than the package manager' : '';
  return [`No Node process was observed${observed}. "${command}" must start Node, and pass its environment on.`];
}

/** Without its adapter, a runner's tests are not tasks, and only a pile of listeners shows a leak. */
export function adapterHints(statuses: Status[]): string[] {
  if (statuses.some(({ tests }) => tests > 0)) return [];
  return [...new Set(statuses.flatMap(({ runner }) => runner ?? []))].map((id) => {
    const { name, setUp } = runners[id];
    return `${name} ran, but no test was watched, so only leaks of ten or more listeners could be found. To check each test, set up the adapter: ${setUp}`;
  });
}
