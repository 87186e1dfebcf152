import path from 'node:path';
import { describeSize, sourcesIn } from '../harness/folders.js';
import { linted, peakMemoryOf } from '../harness/processes.js';
import { compare, megabytes, seconds, summarize } from '../harness/timing.js';
import { checkOf, copyTree, timeCheck } from '../harness/tree.js';

/** The check without types on ten copies of the tree, against one. */
export function* scale(scratch: string): Generator<string> {
  const [small, large] = [path.join(scratch, 'small'), path.join(scratch, 'large')];
  copyTree(small);
  for (let copy = 0; copy < 10; copy++) copyTree(path.join(large, String(copy)));

  const { first, second, ratios } = compare(
    3,
    () => timeCheck(scratch, 'large'),
    () => timeCheck(scratch, 'small'),
  );
  yield `${describeSize(sourcesIn(small))}: ${seconds(second)}`;
  yield `${describeSize(sourcesIn(large))}: ${seconds(first)}, ${summarize(ratios, ' times as long')}`;
  const peak = peakMemoryOf(checkOf('large'), { cwd: scratch, accept: linted });
  yield `peak memory there, added up over its processes: ${megabytes(peak)}`;
}
