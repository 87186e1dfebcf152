import { dropsIn } from '../analysis/forwarding/dropped-signals.js';
import { nameOfGiven } from '../analysis/model/signals/parameters.js';
import { calleeName, excerptOf } from '../analysis/syntax/text.js';
import { headOf } from '../analysis/syntax/tree.js';
import { adviceOnDrop, dropMessages, repairDrop } from '../repairs/forwarding.js';
import { defineRule } from '../rule.js';

export const forwardSignal = defineRule({
  name: 'forward-signal',
  description: 'Require a signal at hand to be passed to the calls that can take it',
  advice: 'Pass the signal on, or write `signal: undefined` where the call must outlive an abort.',
  preset: 'recommended',
  severity: 'error',
  hasSuggestions: true,
  options: {
    properties: {
      fileWrites: { type: 'boolean', description: 'Report writes to files too, though an abort leaves half a file.' },
      requestSignals: { type: 'boolean', description: 'Count the signal of a Request or a fetch event as at hand.' },
    },
    defaults: { fileWrites: false, requestSignals: false },
  },
  strictOptions: { requestSignals: true },
  messages: {
    dropped: '`{{callee}}` is not given `{{signal}}`, so it goes on after an abort. {{advice}}',
    takenOut: '`{{signal}}` was taken out of `{{rest}}`, so `{{callee}}` goes on after an abort. {{advice}}',
    replaced: '`{{callee}}` is given a timeout in place of `{{signal}}`, so it goes on after an abort. {{advice}}',
    ...dropMessages,
  },
  check: (source, { options, settings }) =>
    dropsIn(source, { ...options, settings }).map((drop) => {
      const { call, omission, signal } = drop;
      const names = { callee: calleeName(source, call), signal: nameOfGiven(signal) };
      const rest = omission.kind === 'rest' ? excerptOf(source, omission.node) : '';
      return {
        range: headOf(call),
        messageId: omission.kind === 'timeout' ? 'replaced' : rest ? 'takenOut' : 'dropped',
        data: { ...names, rest, advice: adviceOnDrop(source, drop) },
        suggestions: repairDrop(source, drop),
      };
    }),
});
