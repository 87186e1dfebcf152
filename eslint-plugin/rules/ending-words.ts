// How the leak rules name an ending in a message, and where they point for it.

import type { Ending } from '../analysis/leaks/duty.js';
import type { Node } from '../analysis/syntax/tree.js';

const words: Record<Ending['kind'], string> = {
  return: 'the function returns',
  end: 'the function ends',
  throw: 'the function throws',
  await: 'an `await` rejects',
  yield: 'the consumer stops at a `yield`',
  resolve: 'the promise resolves',
  reject: 'the promise rejects',
  race: 'another promise wins the race',
  again: 'a later call finds the same signal and adds another',
  round: 'the loop starts its next round',
  instance: 'the object that this constructor makes is no longer used',
  result: 'the caller has finished with the result',
  teardown: 'the effect or subscription is torn down',
  timer: 'the timer fires',
  stopped: 'something else stops the work',
  close: 'the resource closes',
  served: 'the request or connection is over',
  over: 'the work is over',
  success: 'the work succeeds',
  failure: 'the work fails or is cut short',
  early: 'the clean-up has already run',
};

/** The words that follow "when", and the place. The end of a function is its closing brace. */
export const describeEnding = ({ kind, node }: Ending): { words: string; node: Node } => ({
  words: words[kind],
  node: kind === 'end' ? { ...node, range: [node.range[1] - 1, node.range[1]] } : node,
});
