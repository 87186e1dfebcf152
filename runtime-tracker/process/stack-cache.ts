// Spares a busy server most stack traces, which are half of what tracking costs it. A listener whose source text has
// always come from one stack, and has always gone with its request, is taken to come from there again.
import type { Stack } from '../core/records.js';
import { lineOf } from '../leaks/findings.js';

const TRUST_AFTER = 200;
const CHECK_EVERY = 64;
const MAX_ENTRIES = 1000;

/** Frames of the runtime or of the tracker may come and go below those of the program. */
const isSame = (a: Stack, b: Stack): boolean => a === b || a.frames.map(lineOf).join() === b.frames.map(lineOf).join();

export class StackCache {
  readonly #byText = new Map<string, { stack: Stack | undefined; uses: number }>();
  readonly #doubted = new WeakSet<Stack>();

  stackOf(listener: object, capture: () => Stack | undefined): Stack | undefined {
    const text = typeof listener === 'function' ? Function.prototype.toString.call(listener) : undefined;
    // Every `reject` and every bound function has the same text.
    if (text === undefined || text.endsWith('[native code] }')) return capture();
    const entry = this.#byText.get(text);
    const isTrusted = entry?.stack && ++entry.uses > TRUST_AFTER && !this.#doubted.has(entry.stack);
    if (isTrusted && entry.uses % CHECK_EVERY !== 0) return entry.stack;

    const stack = capture();
    if (entry) entry.stack = stack && entry.stack && isSame(stack, entry.stack) ? stack : undefined;
    if (!entry && this.#byText.size < MAX_ENTRIES) this.#byText.set(text, { stack, uses: 0 });
    return stack;
  }

  /** From now on this stack is never assumed. */
  doubt(stack: Stack): void {
    this.#doubted.add(stack);
  }
}
