import { answersLosingReason } from '../analysis/reasons/lost-reasons.js';
import { excerptOf } from '../analysis/syntax/text.js';
import { reasonMessages, repairReason } from '../repairs/reasons.js';
import { defineRule } from '../rule.js';

export const keepAbortReason = defineRule({
  name: 'keep-abort-reason',
  description: "Pass the signal's reason on when you react to an abort",
  advice: 'Throw, reject or abort with `signal.reason`, or give it to your own error as `cause`.',
  preset: 'strict',
  severity: 'error',
  hasSuggestions: true,
  messages: {
    throw:
      'This throws without the reason why `{{signal}}` aborted, so the caller cannot tell its own abort from a failure. Throw `{{signal}}.reason`, or make it the `cause`.',
    reject:
      'This rejects without the reason why `{{signal}}` aborted, so the caller cannot tell its own abort from a failure. Reject with `{{signal}}.reason`, or make it the `cause`.',
    relay:
      'This passes on the abort of `{{signal}}` without its reason, so a timeout and a cancellation look alike from here on. Abort with `{{signal}}.reason`.',
    event: 'This passes on the `abort` event of `{{signal}}`, which is no error. Pass `{{signal}}.reason`.',
    ...reasonMessages,
  },
  check: (source) =>
    answersLosingReason(source).map((answer) => ({
      messageId: answer.value === 'event' ? 'event' : answer.kind,
      range: answer.node.range,
      data: { signal: excerptOf(source, answer.signals[0]) },
      repair: () => repairReason(source, answer),
    })),
});
