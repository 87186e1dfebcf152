import { dropsIn } from '../analysis/forwarding/dropped-signals.js';
import type { Omission } from '../analysis/forwarding/omissions.js';
import { controllerOf } from '../analysis/model/signals/at-hand.js';
import { nameOfGiven } from '../analysis/model/signals/parameters.js';
import { nodesOf } from '../analysis/syntax/node-index.js';
import { calleeName, excerptOf } from '../analysis/syntax/text.js';
import { headOf, Kind } from '../analysis/syntax/tree.js';
import { adviceOnDrop, dropMessages, repairDrop } from '../repairs/forwarding.js';
import { defineRule } from '../rule.js';

const messageIds: Partial<Record<Omission['kind'], 'takenOut' | 'replaced' | 'replacedByOwn'>> = {
  rest: 'takenOut',
  timeout: 'replaced',
  replaced: 'replacedByOwn',
};

export const forwardSignal = defineRule({
  name: 'forward-signal',
  description: 'Require a function to pass its signal to the calls that can take it',
  advice:
    'Pass the signal on. Where the call must outlive an abort, write `signal: null` for `fetch` and `signal: undefined` for others.',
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
    takenOut: '`{{signal}}` was taken out of `{{other}}`, so `{{callee}}` goes on after an abort. {{advice}}',
    replaced: '`{{callee}}` is given a timeout in place of `{{signal}}`, so it goes on after an abort. {{advice}}',
    replacedByOwn:
      '`{{callee}}` is given `{{other}}` in place of {{whose}}`{{signal}}`, and nothing links the two, so it goes on after an abort. {{advice}}',
    ...dropMessages,
  },
  check: (source, { options, settings }) =>
    dropsIn(source, { ...options, settings }).map((drop) => {
      const { call, omission, signal } = drop;
      const other = 'node' in omission ? omission.node : call;
      // A controller that is made on the spot is itself the mistake.
      const isMadeHere = omission.kind === 'replaced' && nodesOf(source, Kind.NewExpression, other).length > 0;
      return {
        range: isMadeHere ? other.range : headOf(call),
        about: [call, controllerOf(signal)?.node ?? call],
        messageId: messageIds[omission.kind] ?? 'dropped',
        data: {
          callee: calleeName(source, call),
          signal: nameOfGiven(signal),
          other: excerptOf(source, other),
          whose: excerptOf(source, other) === nameOfGiven(signal) ? "the caller's " : '',
          advice: adviceOnDrop(source, drop),
        },
        repair: () => repairDrop(source, drop),
      };
    }),
});
