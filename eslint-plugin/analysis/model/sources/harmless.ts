// Why would nobody notice this fault, as the project stands? All rules share these reasons.
//
//   export const ask = ({ signal } = {}) => here();   // 'never-passed', if no caller gives it a signal

import { canAbort } from './aborts.js';
import type { SignalSource } from './signal-source.js';

export type Harmless =
  /** No caller passes a signal. */
  | 'never-passed'
  | 'never-aborted'
  /** Each signal gets a few listeners at most, and then goes. */
  | 'few-listeners'
  /** No caller waits between making or checking the signal and the listener. */
  | 'no-wait'
  /** The work is over in well under a second. */
  | 'brief'
  /** The callee does no more with a signal than check it as it starts. */
  | 'unheeded'
  /** The function notes the abort, and lets its calls finish. */
  | 'by-hand'
  /** Nothing waits for the work, and the signal is checked after it. */
  | 'not-awaited'
  /** The work reads a stream that the abort ends. */
  | 'input-stops'
  /** Several functions would have to change, in order to stop one request or work of unknown length. */
  | 'little-gained'
  /** The signal is a timeout that the function has set for other work. */
  | 'other-work'
  | 'example'
  | 'test';

/** Why no abort comes from any of these sources. Nothing where one may. */
export function whyNoAbort(sources: SignalSource[]): Harmless | undefined {
  if (sources.every(({ kind }) => kind === 'nothing')) return 'never-passed';
  return sources.some(canAbort) ? undefined : 'never-aborted';
}
