// The text that users read about a leak.
import { packageOf } from '../core/library-code.js';
import { platform } from '../core/platform.js';
import type { Work } from '../core/work.js';
import type { AcceptedLeak, Location } from '../types.js';
import { lineOf, type Cause, type RuntimeFinding, type Site } from './findings.js';

const REMOVE_IT =
  'Remove the listener when the work finishes, whether it succeeds or fails. `{ once: true }` only removes it on abort.';
export const STOP_IT = 'Give this work the signal, or stop it in an abort listener.';
export const CHECK_FIRST =
  'Check the signal before each new step, and do not take an abort for a failure that is worth a retry.';
const MAY_BE_IN_USE = 'That is a leak, unless the work that added them was still running.';

const MAX_FRAMES = 8;

export const WITHDRAWN = 'Those listeners were removed later, so this is not a leak after all.';

const explanations: Record<Exclude<Cause, 'running' | 'restarted'>, (listeners: string, count: number) => string> = {
  outlived: (listeners) => `This line left ${listeners} on a signal that lives on after the work has finished.`,
  'outlived-requests': (listeners) => `This line left ${listeners} behind, from requests that have finished.`,
  'left-at-end': (listeners) => `This line still had ${listeners} on one signal when the process finished.`,
  collected: (listeners) => `This line added ${listeners} to one signal, and never removed them while it was in use.`,
  gathered: (listeners) => `This line added ${listeners} to one signal over the test, and never removed them.`,
  'ended-in-grace': (listeners) =>
    `This line still had ${listeners} from finished work when the process ended. That is a leak, unless they were about to be removed.`,
  'at-work': (listeners) =>
    `This line still had ${listeners} after its task had ended, while work that the task started went on. That is a leak, unless that work removes ${listeners.startsWith('an') ? 'it' : 'them'} when it ends.`,
  'passed-over': (listeners) =>
    `This line removed some of its listeners, but gathered ${listeners} that nothing ever removed. Some way of ending, such as a failure, skips the removal.`,
  'left-by-some': (listeners) =>
    `This line keeps removing newer listeners, but has gathered ${listeners} that stay. ${MAY_BE_IN_USE}`,
  swept: (listeners) => `This line had gathered ${listeners} by the time their signal aborted. ${MAY_BE_IN_USE}`,
  growing: (listeners) => `This line has gathered ${listeners} on one signal, and never removed one. ${MAY_BE_IN_USE}`,
  'cut-short': (listeners) => `This line had ${listeners} on one signal when the process was stopped. ${MAY_BE_IN_USE}`,
  burst: (listeners) => `This line added ${listeners} to one signal at once, and never removed them. ${MAY_BE_IN_USE}`,
  'derived-signals': (_, count) =>
    `This line called AbortSignal.any ${count} times with one long-lived signal, and this version of Node keeps an entry on that signal for each call. Upgrade to Node 24, or forward the abort with a listener that you remove afterwards.`,
  latent: (listeners) =>
    `This line left ${listeners} on a signal that the test provided. That is harmless here, but a leak for a caller whose signal lives longer.`,
};

/** What happened on a finding's line. */
export function explain({ cause, work, leak: { count, addedBy } }: RuntimeFinding): string {
  if (cause === 'running' || cause === 'restarted')
    return `${work?.story ?? ''} ${cause === 'running' ? STOP_IT : CHECK_FIRST}`;
  const explanation = explanations[cause](count === 1 ? 'an abort listener' : `${count} abort listeners`, count);
  if (addedBy === undefined) return explanation;
  return `${explanation} Node itself (${addedBy}) adds one for each such call, so give each call a signal of its own.`;
}

const formatEntry = (entry: AcceptedLeak): string =>
  `{ ${Object.entries(entry)
    .map(([key, value]) => `"${key}": ${JSON.stringify(value)}`)
    .join(', ')} }`;

const addEntry = (entry: AcceptedLeak): string =>
  `add ${formatEntry(entry)} to "abortlint": { "accept": [] } in package.json.`;

const howToAcceptWork = ({ acceptWith }: Site): string => `If it is meant to go on, ${addEntry(acceptWith)}`;

/** The callers worth naming. With one, the stack says it all. */
export const severalCallers = ({ callers }: RuntimeFinding): RuntimeFinding['callers'] =>
  callers.length > 1 ? callers : [];

/** A helper may be sound and one of its callers at fault, so an entry must not accept the others unseen. */
export function howToAccept(finding: RuntimeFinding): string[] {
  if (finding.work) return [howToAcceptWork(finding.leak)];
  const entries = severalCallers(finding).map(
    ({ acceptWith }) => `If those from ${acceptWith.caller ?? ''} are meant to stay, ${addEntry(acceptWith)}`,
  );
  return entries.length > 0
    ? [...new Set(entries)]
    : [`If the listener is meant to stay, ${addEntry(finding.leak.acceptWith)}`];
}

/** Says for how long work outlasted an abort. It was last seen running `seenMs` after that. */
export function howLong({ dueAt }: Work, abortedAt: number, seenMs: number): string {
  if (dueAt === Infinity) return 'was never cleared';
  if (dueAt === undefined) return `was still running ${Math.round(seenMs)} ms after the abort`;
  return `was left to run for ${Math.round(dueAt - abortedAt)} ms after the abort`;
}

/** Task names and paths are the user's text: they must not steer a terminal, or pass for lines of the report. */
export const asText = (text: string): string =>
  text.replace(/\p{Cc}/gu, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);

export const formatLocation = (location: Location, cwd: string): string =>
  lineOf({ ...location, file: platform.files.relative(cwd, location.file) });

/** A frame of a leak's stack, with its path relative to `cwd`. */
export function shortenFrame(frame: string, cwd: string): string {
  const [, name = '', file, place] = /^(.*? \()(.+)(:\d+:\d+\))$/.exec(frame) ?? /^()(.+)(:\d+:\d+)$/.exec(frame) ?? [];
  return file === undefined ? frame : `${name}${platform.files.relative(cwd, file)}${place ?? ''}`;
}

const show = (location: Location): string => formatLocation(location, platform.files.cwd());

const indent = (lines: (string | false | undefined)[]): string =>
  lines.flatMap((line) => (line ? `  ${asText(line)}` : [])).join('\n');

const dependencyLines = ({ package: name, calledFrom, file }: Site): (string | false | undefined)[] => [
  name !== undefined && `${packageOf(file) ? 'In' : 'Through'} the package ${name}`,
  calledFrom && `Called from ${show(calledFrom)}`,
];

/** Not "at …": runners would take these for the frames of the error, and map them a second time. */
function stackLines({ stack }: Site): string[] {
  // A request passes through dozens of frames of its library. Those where it enters and leaves a package will do.
  const packages = stack.map(packageOf);
  const isInner = (index: number): boolean =>
    stack.length > MAX_FRAMES &&
    [packages[index - 1], packages[index + 1]].every((name) => name !== undefined && name === packages[index]);
  return stack
    .filter((_, index) => !isInner(index))
    .map((frame, index) => `${index === 0 ? 'Stack:' : '      '} ${shortenFrame(frame, platform.files.cwd())}`);
}

/** The lines under a story of `assertAbortable`, about a piece of work or else an error. */
export const formatSite = (site: Site, advice: string[], isWork: boolean): string =>
  indent([
    `${isWork ? 'Started' : 'The error comes from the code'} at ${show(site)}`,
    ...dependencyLines(site),
    ...(site.stack.length > 1 ? stackLines(site) : []),
    ...advice,
    isWork && howToAcceptWork(site),
  ]);

/** A finding in full, for a failure or a terminal. */
export function formatFinding(finding: RuntimeFinding): string {
  const { leak, cause, work } = finding;
  const details = indent([
    explain(finding),
    ...dependencyLines(leak),
    ...severalCallers(finding).map((caller) => `${caller.count} from the call at ${show(caller)}`),
    leak.tasks.length > 0 && `${leak.tasks.length > 1 ? 'Tasks' : 'Task'}: ${leak.tasks.join(', ')}`,
    work?.abortedAt
      ? `Aborted at ${show(work.abortedAt)}`
      : leak.signalMadeAt && `Signal made at ${show(leak.signalMadeAt)}`,
    ...stackLines(leak),
    !work && leak.addedBy === undefined && cause !== 'derived-signals' && REMOVE_IT,
    ...howToAccept(finding),
  ]);
  return `${asText(show(leak))} (${work ? 'work-after-abort' : leak.verdict})\n${details}`;
}
