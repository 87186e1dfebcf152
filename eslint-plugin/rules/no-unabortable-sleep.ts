import { stakesOf } from '../analysis/forwarding/stakes.js';
import { headOfWait, unabortableSleepsIn, workOfWait } from '../analysis/forwarding/unabortable-waits.js';
import { nameOfGiven } from '../analysis/model/signals/parameters.js';
import { repairWait, waitMessages } from '../repairs/waits.js';
import { defineRule } from '../rule.js';
import { evidenceOfStakes, wordsFor } from './evidence.js';

export const noUnabortableSleep = defineRule({
  name: 'no-unabortable-sleep',
  description: "Disallow a long sleep that ignores the function's signal",
  advice: 'Use a sleep that takes the signal, such as `setTimeout` of `node:timers/promises`.',
  preset: 'recommended',
  severity: 'warning',
  // There no-unabortable-await reports every sleep.
  strictSeverity: 'off',
  yieldsTo: ['no-unabortable-await'],
  hasSuggestions: true,
  messages: {
    sleep:
      'This sleep runs to its end even after `{{signal}}` has aborted, so the caller waits for it.{{evidence}} Use a sleep that takes the signal.',
    ...waitMessages,
  },
  check: (source, { settings }) =>
    unabortableSleepsIn(source, settings).map((wait) => {
      const stakes = stakesOf(source, workOfWait(wait), wait.signal, settings);
      const { text: evidence, related } = evidenceOfStakes(source, stakes);
      return {
        range: headOfWait(wait),
        about: [wait.node],
        messageId: 'sleep',
        data: { signal: nameOfGiven(wait.signal), evidence },
        related,
        harmless: wordsFor(stakes.harmless),
        repair: () => repairWait(source, wait),
      };
    }),
});
