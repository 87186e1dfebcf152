// The text that users read about a leak.
import { platform } from '../core/platform.js';
import type { AcceptedLeak, Location } from '../types.js';
import { lineOf, type Cause, type RuntimeFinding } from './findings.js';

const REMOVE_IT =
  'Remove the listener when the work finishes, whether it succeeds or fails. `{ once: true }` only removes it on abort.';
const MAY_BE_IN_USE = 'That is a leak, unless the work that added them was still running.';

export const WITHDRAWN = 'Those listeners were removed later, so this is not a leak after all.';

const explanations: Record<Cause, (listeners: string, count: number) => string> = {
  outlived: (listeners) => `This line left ${listeners} on a signal that lives on after the work has finished.`,
  'outlived-requests': (listeners) => `This line left ${listeners} behind, from requests that have finished.`,
  'left-at-end': (listeners) => `This line still had ${listeners} on one signal when the process finished.`,
  collected: (listeners) => `This line added ${listeners} to one signal, and never removed them while it was in use.`,
  gathered: (listeners) => `This line added ${listeners} to one signal over the test, and never removed them.`,
  'ended-in-grace': (listeners) =>
    `This line still had ${listeners} from finished work when the process ended. That is a leak, unless they were about to be removed.`,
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
export function explain({ cause, leak: { count, addedBy } }: RuntimeFinding): string {
  const explanation = explanations[cause](count === 1 ? 'an abort listener' : `${count} abort listeners`, count);
  if (addedBy === undefined) return explanation;
  return `${explanation} Node itself (${addedBy}) adds one for each such call, so give each call a signal of its own.`;
}

const formatEntry = (entry: AcceptedLeak): string =>
  `{ ${Object.entries(entry)
    .map(([key, value]) => `"${key}": ${JSON.stringify(value)}`)
    .join(', ')} }`;

export const howToAccept = (entry: AcceptedLeak): string =>
  `If the listener is meant to stay, add ${formatEntry(entry)} to "abortlint": { "accept": [] } in package.json.`;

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

/** A finding in full, for a failure or a terminal. */
export function formatFinding(finding: RuntimeFinding): string {
  const { leak, cause } = finding;
  const cwd = platform.files.cwd();
  const show = (location: Location): string => formatLocation(location, cwd);
  const details = [
    explain(finding),
    leak.package !== undefined && `In the package ${leak.package}`,
    leak.calledFrom && `Called from ${show(leak.calledFrom)}`,
    leak.tasks.length > 0 && `${leak.tasks.length > 1 ? 'Tasks' : 'Task'}: ${leak.tasks.join(', ')}`,
    leak.signalMadeAt && `Signal made at ${show(leak.signalMadeAt)}`,
    // Not "at …": runners would take these for the frames of the error, and map them a second time.
    ...leak.stack.map((frame, index) => `${index === 0 ? 'Stack:' : '      '} ${shortenFrame(frame, cwd)}`),
    leak.addedBy === undefined && cause !== 'derived-signals' && REMOVE_IT,
    howToAccept(leak.acceptWith),
  ];
  const lines = details.filter((line) => typeof line === 'string').map((line) => `  ${line}`);
  return [`${show(leak)} (${leak.verdict})`, ...lines].map(asText).join('\n');
}
