// What more than one format says, so that all say it alike.
import { docsOf } from '../catalogue.js';
import { isAboutWork, type Finding, type Location, type Observation, type Related } from '../findings/finding.js';
import type { Counts, Problem, Report } from '../findings/report.js';
import { counted } from '../wording.js';

/** What stands beside the names of dependencies. */
export const ownCode = 'your code';

export const placeOf = ({ file, line, column }: Partial<Location>): string =>
  [file, line, column].filter((part) => part !== undefined).join(':');

export const describeProblem = (problem: Problem): string =>
  problem.file === undefined ? problem.message : `${placeOf(problem)}: ${problem.message}`;

export function describeCounts({ errors, warnings }: Counts): string {
  const parts = [errors > 0 && counted(errors, 'error'), warnings > 0 && counted(warnings, 'warning')];
  return parts.filter(Boolean).join(', ');
}

export function describeObservation(observation: Observation): string {
  const { verdict, count, tasks } = observation;
  const names = tasks.map((task) => `"${task}"`).join(', ');
  if (!isAboutWork(observation))
    return `Seen at run time (${verdict}): ${counted(count, 'listener')}${names && `, left by ${names}`}.`;
  const what = verdict === 'running' ? 'work went on' : 'new work started';
  return `Seen at run time: ${what} after an abort${count > 1 ? `, ${counted(count, 'time')}` : ''}${names && `, in ${names}`}.`;
}

/** The command that prints a rule's page. Nothing for a rule of another version. */
export const explainCommandOf = (rule: string): string | undefined => docsOf(rule) && `abortlint explain ${rule}`;

/** The ending that leaks or the links of a chain, then the places that a run showed. */
export function furtherPlacesOf({ related = [], runtime }: Finding): Related[] {
  const { calledFrom, signalMadeAt } = runtime ?? {};
  return [
    ...related,
    ...(calledFrom ? [{ ...calledFrom, message: 'Called from here.' }] : []),
    ...(signalMadeAt ? [{ ...signalMadeAt, message: 'The signal was made here.' }] : []),
  ];
}

/** One line for a whole report. It always says how much was looked at. */
export function verdictOf({ summary, problems, blindSpots }: Report): string {
  const { filesChecked, processesObserved, testsWatched, requestsWatched, listenersSeen, suppressed } = summary;
  const coverage = [
    filesChecked > 0 && `${counted(filesChecked, 'file')} checked`,
    processesObserved > 0 && `${counted(processesObserved, 'process', 'processes')} observed`,
    testsWatched !== undefined &&
      `${counted(testsWatched, 'test')} and ${counted(requestsWatched ?? 0, 'request')} watched`,
    listenersSeen !== undefined && `${counted(listenersSeen, 'abort listener')} seen`,
  ].filter(Boolean);
  const found = describeCounts(summary);
  const { warningsHidden, harmless } = summary;
  const none = `No ${suppressed > 0 ? 'new ' : ''}${warningsHidden ? 'errors' : 'findings'}`;
  const head =
    coverage.length > 0
      ? `${found || none} (${coverage.join(', ')}).`
      : `${found || (problems.length > 0 ? 'Nothing was checked' : 'There was no file to check')}.`;
  return [
    head,
    suppressed > 0 && `The baseline hides ${counted(suppressed, 'finding')}.`,
    warningsHidden && `--quiet hides ${counted(warningsHidden, 'warning')}.`,
    harmless &&
      `--include-harmless lists ${counted(harmless, 'finding')} that ${harmless === 1 ? 'does' : 'do'} no harm today.`,
    blindSpots && 'Some code could not be seen, so findings may be missing.',
    problems.length > 0 && `Incomplete: ${counted(problems.length, 'problem')}.`,
  ]
    .filter(Boolean)
    .join(' ');
}
