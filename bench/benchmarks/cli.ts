import path from 'node:path';
import { peer, setUpEslint } from '../harness/eslint.js';
import { describeSize, sourcesIn } from '../harness/folders.js';
import { compare, seconds, summarize } from '../harness/timing.js';
import { copyTree, timeCheck } from '../harness/tree.js';

/** The check without types, against ESLint with the peer plugin alone. */
export function* cli(scratch: string): Generator<string> {
  const tree = path.join(scratch, 'tree');
  copyTree(tree);
  yield describeSize(sourcesIn(tree));

  const eslint = setUpEslint(scratch, 'peer');
  const { first, second, ratios } = compare(
    3,
    () => eslint(scratch, ['tree']).ms,
    () => timeCheck(scratch, 'tree'),
  );
  yield `ESLint with ${peer}: ${seconds(first)}`;
  yield `abortlint --no-types: ${seconds(second)}, ${summarize(ratios, ' times as fast')}`;
}
