import type { Stack } from '../core/stacks.js';

const TRUST_AFTER = 200;
const CHECK_EVERY = 16;
const MAX_HABITS = 1000;

/**
 * Spares a busy server most stack traces, which are half of what tracking costs it. A listener whose source text has
 * always come from one stack, and has always gone with its request, is taken to come from there again.
 */
export class Habits {
  readonly #byText = new Map<string, { stack: Stack | undefined; uses: number }>();
  readonly #doubted = new WeakSet<Stack>();

  stackOf(listener: object, capture: () => Stack | undefined): Stack | undefined {
    const text = typeof listener === 'function' ? Function.prototype.toString.call(listener) : undefined;
    // Every `reject` and every bound function has the same text.
    if (text === undefined || text.endsWith('[native code] }')) return capture();
    const habit = this.#byText.get(text);
    const isTrusted = habit?.stack && ++habit.uses > TRUST_AFTER && !this.#doubted.has(habit.stack);
    if (isTrusted && habit.uses % CHECK_EVERY !== 0) return habit.stack;

    const stack = capture();
    if (habit && habit.stack !== stack) habit.stack = undefined;
    if (!habit && this.#byText.size < MAX_HABITS) this.#byText.set(text, { stack, uses: 0 });
    return stack;
  }

  /** From now on this stack is never assumed. */
  doubt(stack: Stack): void {
    this.#doubted.add(stack);
  }
}
