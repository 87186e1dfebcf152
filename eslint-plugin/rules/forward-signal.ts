import { dropsIn, offeredDropsIn } from '../analysis/forwarding/dropped-signals.js';
import { mappedDropsIn } from '../analysis/forwarding/mapped-options.js';
import type { Omission } from '../analysis/forwarding/omissions.js';
import { stakesOf } from '../analysis/forwarding/stakes.js';
import { controllerOf } from '../analysis/model/signals/at-hand.js';
import { nameOfGiven } from '../analysis/model/signals/parameters.js';
import { nodesOf } from '../analysis/syntax/node-index.js';
import { calleeName, excerptOf } from '../analysis/syntax/text.js';
import { headOf, Kind } from '../analysis/syntax/tree.js';
import { adviceOnDrop, dropMessages, repairDrop } from '../repairs/forwarding.js';
import { defineRule } from '../rule.js';
import { evidenceOfStakes, wordsFor } from './evidence.js';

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
      requestSignals: {
        type: 'boolean',
        description: 'Also ask for the signal of a request or a framework that the function never uses.',
      },
    },
    defaults: { fileWrites: false, requestSignals: false },
  },
  strictOptions: { requestSignals: true },
  messages: {
    dropped: '`{{callee}}` is not given `{{signal}}`, so it goes on after an abort.{{evidence}} {{advice}}',
    takenOut:
      '`{{signal}}` was taken out of `{{other}}`, so `{{callee}}` goes on after an abort.{{evidence}} {{advice}}',
    replaced:
      '`{{callee}}` is given a timeout in place of `{{signal}}`, so it goes on after an abort.{{evidence}} {{advice}}',
    replacedByOwn:
      '`{{callee}}` is given `{{other}}` in place of {{whose}}`{{signal}}`, and nothing links the two, so it goes on after an abort.{{evidence}} {{advice}}',
    lostInMapping:
      '`{{mapper}}` leaves `{{signal}}` out of the options that it builds, so `{{callee}}` goes on after an abort.{{evidence}} Copy the signal to `{{place}}` there.',
    offered:
      '`{{callee}}` is not given the signal that {{framework}} passes to this function, so it goes on when its result is no longer wanted. Take `{{signal}}` from parameter {{position}}, and pass it on.',
    ...dropMessages,
  },
  check(source, { options, settings }) {
    const policy = { ...options, settings };
    const offered = (options.requestSignals ? offeredDropsIn(source, policy) : []).map(({ call, offer }) => ({
      range: headOf(call),
      about: [call],
      messageId: 'offered' as const,
      data: {
        callee: calleeName(source, call),
        framework: offer.by,
        signal: offer.keys.join('.'),
        position: offer.argument + 1,
      },
    }));
    const dropped = dropsIn(source, policy).map((drop) => {
      const { call, omission, signal } = drop;
      const other = 'node' in omission ? omission.node : call;
      // A controller that is made on the spot is itself the mistake.
      const isMadeHere = omission.kind === 'replaced' && nodesOf(source, Kind.NewExpression, other).length > 0;
      const stakes = stakesOf(source, call, signal, settings);
      const { text: evidence, related } = evidenceOfStakes(source, stakes);
      return {
        range: isMadeHere ? other.range : headOf(call),
        about: [call, controllerOf(signal)?.node ?? call],
        messageId: messageIds[omission.kind] ?? ('dropped' as const),
        data: {
          callee: calleeName(source, call),
          signal: nameOfGiven(signal),
          other: excerptOf(source, other),
          whose: excerptOf(source, other) === nameOfGiven(signal) ? "the caller's " : '',
          evidence,
          advice: adviceOnDrop(source, drop),
        },
        related,
        harmless: wordsFor(stakes.harmless),
        repair: () => repairDrop(source, drop),
      };
    });
    const mapped = mappedDropsIn(source, settings).map(({ call, mapping, mapper, signal, place }) => {
      const stakes = stakesOf(source, call, signal, settings);
      const { text: evidence, related } = evidenceOfStakes(source, stakes);
      const cause = {
        source: mapper.source,
        node: mapper.fn,
        message: 'The options are built here.',
        isCause: true as const,
      };
      return {
        range: headOf(call),
        about: [call],
        messageId: 'lostInMapping' as const,
        data: {
          callee: calleeName(source, call),
          mapper: calleeName(source, mapping),
          signal: nameOfGiven(signal),
          place: place.join('.'),
          evidence,
        },
        related: [cause, ...related],
        harmless: wordsFor(stakes.harmless),
      };
    });
    return [...dropped, ...mapped, ...offered];
  },
});
