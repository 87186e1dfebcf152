import { headOfWait, unabortableWaitsIn } from '../analysis/forwarding/unabortable-waits.js';
import { nameOfGiven } from '../analysis/model/signals/parameters.js';
import { repairWait, waitMessages } from '../repairs/waits.js';
import { defineRule } from '../rule.js';

export const noUnabortableAwait = defineRule({
  name: 'no-unabortable-await',
  description: "Disallow an `await` that ignores the function's signal",
  advice: 'Give the wait the signal, race it against the signal, or check the signal right after it.',
  preset: 'strict',
  severity: 'warning',
  hasSuggestions: true,
  messages: {
    await:
      'An abort of `{{signal}}` does not end this wait, and the function goes on after it unaware. Race it against the signal, or check the signal right after it.',
    loop: 'An abort of `{{signal}}` does not end this loop. Check the signal at the start of each round.',
    sleep: 'An abort of `{{signal}}` does not end this sleep. Use a sleep that takes the signal.',
    ...waitMessages,
  },
  check: (source, { settings }) =>
    unabortableWaitsIn(source, settings).map((wait) => ({
      range: headOfWait(wait),
      about: [wait.node],
      messageId: wait.kind,
      data: { signal: nameOfGiven(wait.signal) },
      repair: () => repairWait(source, wait),
    })),
});
