import type { AcceptedLeak, Leak, Location } from '../types.js';
import { relativeTo } from './accept.js';
import { lineOf } from './leak.js';
import type { Cause } from './findings.js';

const ADVICE = 'Remove the listener on every ending of the operation: `{ once: true }` only removes it on abort.';
const IN_FLIGHT = 'That is a leak, unless so much work was in flight.';

const explanations: Record<Cause, (listeners: string) => string> = {
  outlived: (listeners) => `This line left ${listeners} on a signal that outlives the task.`,
  latent: (listeners) => `This line left ${listeners} on the test's own signal. On a longer-lived one, that is a leak.`,
  'left-at-end': (listeners) => `This line had left ${listeners} on a live signal when the process ran out of work.`,
  collected: (listeners) => `This line piled up ${listeners} for as long as their signal lived.`,
  swept: (listeners) => `This line had gathered ${listeners} when their signal aborted. ${IN_FLIGHT}`,
  growing: (listeners) => `This line has gathered ${listeners} and never removed one. ${IN_FLIGHT}`,
  'cut-short': (listeners) => `This line had ${listeners} attached when the process was cut short. ${IN_FLIGHT}`,
};

/** What happened on a leak's line. */
export const explain = (cause: Cause, count: number): string =>
  explanations[cause](count === 1 ? 'an abort listener' : `${count} abort listeners`);

const formatEntry = (entry: AcceptedLeak): string =>
  `{ ${Object.entries(entry)
    .map(([key, value]) => `"${key}": ${JSON.stringify(value)}`)
    .join(', ')} }`;

export const howToAccept = (entry: AcceptedLeak): string =>
  `If it is meant to stay, add ${formatEntry(entry)} to "abortlint": { "accept": [] } in package.json.`;

/** Task names and paths are the user's text: they must not steer a terminal, or pass for lines of the report. */
const asText = (text: string): string =>
  text.replace(/\p{Cc}/gu, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);

export const causeOf = ({ verdict }: Leak): Cause => (verdict === 'latent' ? 'latent' : 'outlived');

export const formatLocation = (location: Location, cwd: string): string =>
  lineOf({ ...location, file: relativeTo(cwd, location.file) });

/** A frame of a leak's stack, with its path relative to `cwd`. */
export function shortenFrame(frame: string, cwd: string): string {
  const [, name = '', file, place] = /^(.*? \()(.+)(:\d+:\d+\))$/.exec(frame) ?? /^()(.+)(:\d+:\d+)$/.exec(frame) ?? [];
  return file === undefined ? frame : `${name}${relativeTo(cwd, file)}${place ?? ''}`;
}

/** A leak in full, for a failure or a terminal. */
export function formatLeak(leak: Leak, cause: Cause = causeOf(leak)): string {
  const cwd = process.cwd();
  const show = (location: Location): string => formatLocation(location, cwd);
  const details = [
    explain(cause, leak.count),
    leak.package !== undefined && `In the package ${leak.package}`,
    leak.calledFrom && `Called from ${show(leak.calledFrom)}`,
    leak.tasks.length > 0 && `${leak.tasks.length > 1 ? 'Tasks' : 'Task'}: ${leak.tasks.join(', ')}`,
    leak.signalMadeAt && `Signal made at ${show(leak.signalMadeAt)}`,
    // Not "at …": runners would take these for the frames of the error, and map them a second time.
    ...leak.stack.map((frame, index) => `${index === 0 ? 'Stack:' : '      '} ${shortenFrame(frame, cwd)}`),
    ADVICE,
    howToAccept(leak.acceptWith),
  ];
  const lines = details.filter((line) => typeof line === 'string').map((line) => `  ${line}`);
  return [`${show(leak)} (${leak.verdict})`, ...lines].map(asText).join('\n');
}
