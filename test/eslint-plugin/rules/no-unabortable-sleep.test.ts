import { expect, test } from 'vitest';
import { findingsOf, flags, messagesOf } from '../flagged.js';

const rule = 'no-unabortable-sleep';
const helpers = `const nap = (ms) => new Promise((r) => setTimeout(r, ms));
const seconds = (count = 2) => nap(count * 1000);
const SHORT = 250;`;
const inside = (body) => `${helpers}\nexport async function f(ms, signal) { signal.throwIfAborted(); ${body} }`;

flags(rule, {
  'by hand': inside('«await new Promise((r) => setTimeout(r, ms));'),
  'by a helper': inside('«await nap(1000); signal.throwIfAborted();'),
  'by a helper of a helper': inside('«await seconds(); «await seconds(3); await seconds(0.5);'),
  'by an imported helper': `import { sleep } from './time';\n${inside('«await sleep(ms); «await sleep(ms * 1000);')}`,
  'a delay that grows': inside('let wait = 100; for (;;) { «await nap(wait); wait *= 2; }'),
  'a back-off': inside('for (;;) try { return await work(signal); } catch { «await nap(ms); }'),
  short: inside('await nap(SHORT); await nap(SHORT + Math.random() * 100); await nap(Math.min(ms, 500));'),
  'a setting with a short default': inside('await nap(ms ?? SHORT); «await nap(ms ?? 0); «await nap(ms ?? 5000);'),
  raced: inside('await Promise.race([nap(ms), aborted(signal)]);'),
  'woken early': inside('await new Promise((r) => { state.wake = r; setTimeout(r, ms); });'),
  'with the signal': inside('await sleep(ms, signal);'),
  'only with no signal': inside('if (signal) await sleep(ms, signal); else await nap(ms);'),
  'in clean-up': inside('try { await work(signal); } finally { await nap(ms); }'),
  'another thing that is called pause or delay': inside(
    'await player.pause(ms); await page.wait(ms); await delay(() => work(), ms);',
  ),
  'an unused signal': `${helpers}\nexport async function f(ms, _signal: AbortSignal) { «await nap(ms); }`,
  "a field's signal": `${helpers}\nexport class A { c = new AbortController(); async run() { while (!this.c.signal.aborted) «await nap(5000); } }`,
  'no signal': `${helpers}\nexport class A { c = new AbortController(); async run() { await nap(5000); } }`,
});

test('the message names the signal', () => {
  expect(messagesOf(rule, inside('await nap(ms);'))).toEqual([
    'This sleep runs to its end even after `signal` has aborted, so the caller waits for it. Use a sleep that takes the signal.',
  ]);
});

test('a sleep is reported once when no-unabortable-await runs too', () => {
  const found = findingsOf({ [rule]: 2, 'no-unabortable-await': 2 }, inside('await nap(ms);'));
  expect(found.map(({ ruleId }) => ruleId)).toEqual(['abortlint/no-unabortable-await']);
});
