import { staleSignalsIn, type StaleSignal } from '../analysis/model/signals/stale-signals.js';
import { isInTest } from '../analysis/model/test-code.js';
import { calleeName, lineOf } from '../analysis/syntax/text.js';
import { headOf } from '../analysis/syntax/tree.js';
import { defineRule } from '../rule.js';

const culprits: Record<StaleSignal['cause'], string> = {
  aborted: 'The signal is aborted here.',
  retry: 'The work is tried again from here.',
  module: 'The signal is made here, once for all calls.',
  kept: 'The signal is aborted here, for good.',
  effect: 'The clean-up aborts the signal here.',
};

export const noStaleSignal = defineRule({
  name: 'no-stale-signal',
  description: 'Disallow starting work with a signal that has already aborted',
  advice: 'A signal stays aborted for ever. Make a new controller or timeout for each piece of work.',
  preset: 'recommended',
  severity: 'warning',
  strictSeverity: 'error',
  messages: {
    aborted:
      'The signal was aborted on line {{line}}, and stays so, so `{{callee}}` fails at once. Make a new controller after the abort.',
    retry:
      'Once the timeout has ended one try, the retry on line {{line}} gives `{{callee}}` the same aborted signal, so every further try fails at once. Make a new timeout for each try, or stop when the signal has aborted.',
    module:
      'The signal is made once (line {{line}}) for all calls of `{{callee}}`, so after its timeout has passed every one of them fails at once. Make a new timeout for each call.',
    kept: 'The component keeps one controller, so after the abort on line {{line}} every later `{{callee}}` fails at once. Make a new controller for each request.',
    effect:
      "The effect's clean-up aborts this signal (line {{line}}), so `{{callee}}` fails at once when the effect runs again. Make the controller inside the effect.",
  },
  check: (source, { settings }) =>
    staleSignalsIn(source, settings)
      .filter(({ call }) => !isInTest(source, call))
      .map(({ cause, call, culprit }) => ({
        range: headOf(call),
        about: [culprit],
        messageId: cause,
        data: { callee: calleeName(source, call), line: lineOf(source, culprit) },
        related: [{ node: culprit, message: culprits[cause] }],
      })),
});
