import { expect, onTestFinished, test, vi } from 'vitest';
import { paintFor } from '../../../cli/terminal/colour.js';
import { startProgress } from '../../../cli/terminal/progress.js';

test.each([
  [true, {}, true],
  [true, { NO_COLOR: '1' }, false],
  [true, { NO_COLOR: '' }, true],
  [true, { TERM: 'dumb' }, false],
  [true, { FORCE_COLOR: '0' }, false],
  [false, {}, false],
  [false, { FORCE_COLOR: '1' }, true],
])('terminal: %s, with %j, has colour: %s', (isTTY, env, expected) => {
  expect(paintFor({ isTTY }, env)('red', 'x')).toBe(expected ? '\x1b[31mx\x1b[39m' : 'x');
});

function progressAfter(ms: number, isTTY: boolean, task = {}) {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const written: string[] = [];
  const progress = startProgress(
    { verb: 'checked', total: 5, ...task },
    { isTTY, write: (text) => written.push(text) },
    {},
  );
  progress.advance('a.ts');
  progress.advance('a.ts');
  vi.advanceTimersByTime(ms);
  progress.stop();
  vi.advanceTimersByTime(ms);
  return written;
}

test('progress shows for a long run on a terminal, and is wiped at its end', () => {
  expect(progressAfter(1000, true)).toEqual(['\r\x1b[KChecked 1 of 5 files (1 s)', '\r\x1b[K']);
  expect(progressAfter(900, true)).toEqual([]);
});

test('a log gets a plain line every ten seconds, unless the files are few', () => {
  expect(progressAfter(25_000, false, { total: 400 })).toEqual([
    'abortlint: checked 1 of 400 files (10 s)\n',
    'abortlint: checked 1 of 400 files (20 s)\n',
  ]);
  expect(progressAfter(9000, false, { total: 400 })).toEqual([]);
  expect(progressAfter(25_000, false)).toEqual([]);
});

test('work on a few files of many is logged too', () => {
  expect(progressAfter(10_000, false, { verb: 'tried to repair', given: 400 })).toEqual([
    'abortlint: tried to repair 1 of 5 files (10 s)\n',
  ]);
});
