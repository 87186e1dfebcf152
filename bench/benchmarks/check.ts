import path from 'node:path';
import { treeOf, withoutClones } from '../harness/applications.js';
import { readAppLines } from '../harness/corpus.js';
import { abortlint, linted, node, peakMemoryOf } from '../harness/processes.js';
import { compare, megabytes, seconds, summarize } from '../harness/timing.js';

/** About 4,100 files in some seventy projects, most of which import most of the others. */
const largeWorkspace = { repo: 'matter-js/matter.js', commit: 'b851ce0195048e0567ee862861b5aa91ae05dd14' };

/** The speed of the default check on each application: against the check without types, and with a cache. */
export function* check(scratch: string): Generator<string> {
  if (withoutClones) {
    yield withoutClones;
    return;
  }
  for (const [repo, label] of new Map([...readAppLines(), largeWorkspace].map((each) => [each.repo, each]))) {
    const options = { cwd: treeOf(label), accept: linted };
    const time = (...flags: string[]): number => node([abortlint, ...flags], options).ms;
    const { first, second, ratios } = compare(
      3,
      () => time(),
      () => time('--no-types'),
    );
    yield `${repo}: ${seconds(first)}, ${summarize(ratios, ' times')} the ${seconds(second)} of --no-types`;
    yield `  peak memory of all its processes, added up: ${megabytes(peakMemoryOf([abortlint], options))}`;
    const cache = ['--cache', '--cache-location', path.join(scratch, repo.replace('/', '+'))];
    time(...cache);
    yield `  unchanged, with --cache: ${seconds(time(...cache))}`;
  }
}
