import type { DutyGiver } from '../settings.js';

/** A function that listens on the signals it is given until its caller undoes that. */
export type Giver = Omit<DutyGiver, 'kind'> & {
  /** The argument that becomes the listener, which the caller may then remove by itself. */
  listener?: number;
  /** The result is a signal, so passing it on does not hand on the duty. */
  givesSignal?: true;
  /** The first release that has the way to undo it. */
  since?: [major: number, minor: number];
};

export const dutyGivers: Giver[] = [
  { module: 'any-signal', name: 'anySignal', argument: 0, undo: { method: 'clear' }, givesSignal: true, since: [4, 0] },
  { module: 'abort-utils', name: 'onAbort', argument: 0, undo: 'dispose' },
  // Libraries that support older runtimes keep their own copy of Node's function, under its name.
  { module: '*', name: 'addAbortListener', argument: 0, listener: 1, undo: 'dispose' },
];
