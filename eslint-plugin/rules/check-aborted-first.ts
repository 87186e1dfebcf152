import { uncheckedRegistrations } from '../analysis/checks/unchecked.js';
import { excerptOf, lineOf } from '../analysis/syntax/text.js';
import { headOf } from '../analysis/syntax/tree.js';
import { checkMessages, repairCheck } from '../repairs/checks.js';
import { defineRule } from '../rule.js';

export const checkAbortedFirst = defineRule({
  name: 'check-aborted-first',
  description: 'Check that a signal has not aborted before listening for its abort',
  advice: 'Check `signal.aborted`, or call `signal.throwIfAborted()`, with no `await` between that and the listener.',
  preset: 'recommended',
  severity: 'warning',
  hasSuggestions: true,
  messages: {
    unchecked:
      '`{{signal}}` may have aborted already, and then its `abort` event never comes. Check `aborted` just before listening.',
    stale:
      '`{{signal}}` may have aborted during the wait on line {{line}}, and then its `abort` event never comes. Check `aborted` after that wait.',
    late: '`{{signal}}` may have aborted by the time the function on line {{line}} runs, and then its `abort` event never comes. Check `aborted` within that function.',
    ...checkMessages,
  },
  check: (source) =>
    uncheckedRegistrations(source).map(({ registration, lapse }) => {
      const since = lapse.kind === 'unchecked' ? undefined : lapse.since;
      return {
        messageId: lapse.kind,
        range: headOf(registration.node),
        data: { signal: excerptOf(source, registration.signal), ...(since && { line: lineOf(source, since) }) },
        related: since && [{ node: since, message: 'The signal may abort between its check and this.' }],
        repair: () => repairCheck(source, registration),
      };
    }),
});
