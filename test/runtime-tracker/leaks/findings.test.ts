import { expect, test } from 'vitest';
import { extendTimeline, strongestByLine, type RuntimeFinding } from '../../../runtime-tracker/leaks/findings.js';

const finding = (verdict: string, cause: string, severity: string, count: number, line = 1) =>
  ({
    leak: { verdict, file: '/a.js', line, column: 1, count, tasks: [cause] },
    cause,
    severity,
    callers: [],
  }) as RuntimeFinding;

test('a line keeps its strongest verdict, and the counts of that verdict add up', () => {
  const merged = strongestByLine([
    finding('latent', 'latent', 'warning', 100),
    finding('pile-up', 'cut-short', 'warning', 20),
    finding('pile-up', 'collected', 'error', 10),
    finding('latent', 'latent', 'warning', 1, 2),
  ]);
  expect(merged).toMatchObject([
    { cause: 'collected', severity: 'error', leak: { line: 1, count: 30, tasks: ['collected', 'cut-short'] } },
    { leak: { line: 2, count: 1 } },
  ]);
});

test('a long timeline stays small, and covers the whole run', () => {
  const timeline: RuntimeFinding['timeline'] = [];
  for (let ms = 0; ms <= 10_000; ms++) extendTimeline(timeline, ms, ms);
  expect(timeline).toHaveLength(120);
  expect([timeline[0], timeline.at(-1)]).toEqual([
    [0, 0],
    [10_000, 10_000],
  ]);
  expect(Math.max(...timeline.slice(1).map(([ms], index) => ms - timeline[index][0]))).toBeLessThan(300);
});
