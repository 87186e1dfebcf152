import fc from 'fast-check';
import { expect, test } from 'vitest';
import { hasWord, WordIndex } from '../../../cli/project/words.js';

// `Aa` and `BB` have the same hash.
const text = (maxLength: number) =>
  fc.string({ unit: fc.constantFrom('Aa', 'BB', 'a', '$', '1', 'ö', '-', '#', ' '), maxLength });

test('the index finds the texts that a search of each would', () => {
  fc.assert(
    fc.property(fc.array(text(12), { minLength: 10 }), text(3), (texts, word) => {
      expect(new WordIndex(texts, (each) => each).having(word)).toEqual(texts.filter((each) => hasWord(each, word)));
    }),
    { seed: 1, numRuns: 500 },
  );
});
