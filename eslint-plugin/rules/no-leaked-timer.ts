import { leakedTimersIn } from '../analysis/leaks/timers.js';
import { isInTest } from '../analysis/model/test-code.js';
import { lineOf } from '../analysis/syntax/text.js';
import { headOf } from '../analysis/syntax/tree.js';
import { repairTimer, timerMessages } from '../repairs/leaks/timers.js';
import { defineRule } from '../rule.js';
import { describeEnding } from './ending-words.js';

const reasons = {
  brief: 'It fires within a second.',
  fallback: 'It is set only where the runtime lacks `AbortSignal.timeout`.',
  'keeps-running': 'It holds no process open and stops no work.',
};

export const noLeakedTimer = defineRule({
  name: 'no-leaked-timer',
  description: 'Require a timer that aborts a controller to be cleared however the work ends',
  advice: 'Call `clearTimeout` in a `finally`, or use `AbortSignal.timeout` in place of the controller and the timer.',
  preset: 'recommended',
  severity: 'warning',
  strictSeverity: 'error',
  hasSuggestions: true,
  options: {
    properties: {
      neverCleared: { type: 'boolean', description: 'Report a timer that is not cleared when the work succeeds.' },
    },
    defaults: { neverCleared: true },
  },
  messages: {
    skipped:
      'This timer keeps running when {{ending}} (line {{line}}), which skips its `clearTimeout`. It still fires, and keeps Node from exiting until then. Clear it in a `finally`.',
    neverCleared:
      'This timer keeps running when {{ending}} (line {{line}}). It still fires, and keeps Node from exiting until then. Use `AbortSignal.timeout`, which limits a body too and needs no clearing, or clear the timer in a `finally`.',
    ...timerMessages,
  },
  check: (source, { options }) =>
    leakedTimersIn(source)
      .filter(
        ({ duty, isClearedOnSuccess }) => (isClearedOnSuccess || options.neverCleared) && !isInTest(source, duty.node),
      )
      .map((timer) => {
        const { duty, ending, isClearedOnSuccess, harmless } = timer;
        const { words, node } = describeEnding(ending);
        return {
          range: headOf(duty.node),
          messageId: isClearedOnSuccess ? 'skipped' : 'neverCleared',
          data: { ending: words, line: lineOf(source, node) },
          related: [{ node, message: `The timer keeps running when ${words}.` }],
          harmless: harmless && reasons[harmless],
          repair: () => repairTimer(source, timer),
        };
      }),
});
