import path from 'node:path';
import * as v from 'valibot';
import { setUpEslint } from '../harness/eslint.js';
import { describeSize, sourcesIn } from '../harness/folders.js';
import { median, seconds, summarize } from '../harness/timing.js';
import { copyTree } from '../harness/tree.js';

const pass = v.object({ rules: v.optional(v.record(v.string(), v.object({ total: v.number() })), {}) });
const statistics = v.array(v.object({ stats: v.object({ times: v.object({ passes: v.array(pass) }) }) }));

/** The milliseconds that ESLint's `--stats` puts down to our rules. */
function timeInOurRules(report: string): number {
  const times = v
    .parse(statistics, JSON.parse(report))
    .flatMap(({ stats }) => stats.times.passes)
    .flatMap(({ rules }) => Object.entries(rules))
    .filter(([name]) => name.startsWith('abortlint/'));
  if (times.length === 0) throw new Error('No abortlint rule ran.');
  return times.reduce((sum, [, { total }]) => sum + total, 0);
}

/** The share of the strict rules in a run of typescript-eslint's recommended rules, without types. */
export function* plugin(scratch: string): Generator<string> {
  const tree = path.join(scratch, 'tree');
  copyTree(tree);
  yield describeSize(sourcesIn(tree));

  const eslint = setUpEslint(scratch, 'strict');
  const runs = Array.from({ length: 3 }, () => {
    const { ms, stdout } = eslint(scratch, ['--stats', '--format', 'json', 'tree']);
    return { ms, percent: (100 * timeInOurRules(stdout)) / ms };
  });
  const shares = runs.map(({ percent }) => percent);
  yield `the whole run: ${seconds(median(runs.map(({ ms }) => ms)))}`;
  yield `in abortlint's strict rules: ${summarize(shares, '%')}`;
}
