import { isInTest } from '../analysis/model/test-code.js';
import { mayRaceTimer } from '../analysis/timeouts/cues.js';
import { lateReadsIn } from '../analysis/timeouts/late-reads.js';
import { losersIn, type Loser } from '../analysis/timeouts/losers.js';
import type { Source } from '../analysis/syntax/source.js';
import { calleeName, lineOf } from '../analysis/syntax/text.js';
import { headOf } from '../analysis/syntax/tree.js';
import { raceMessages, repairRace } from '../repairs/races.js';
import { defineRule, type Problem } from '../rule.js';
import { placeOf } from './evidence.js';

const reasons = {
  brief: 'A signal would hardly make the work end sooner.',
  'only-waits': 'The call only waits for something that would go on in any case.',
};

function problemWith(source: Source, loser: Loser): Problem<'goesOn' | 'goesOnWithin' | keyof typeof raceMessages> {
  const { call, inner, race, harmless } = loser;
  return {
    range: headOf(call),
    about: [call],
    messageId: inner ? 'goesOnWithin' : 'goesOn',
    data: {
      callee: calleeName(source, call),
      line: lineOf(source, race.node),
      work: inner ? `\`${calleeName(inner.source, inner.node)}\` (${placeOf(inner, source)})` : '',
    },
    related: [
      { node: race.node, message: 'When the timer wins this race, nothing stops the work.' },
      ...(inner ? [{ ...inner, message: 'This could take a signal.' }] : []),
    ],
    harmless: harmless && reasons[harmless],
    repair: () => repairRace(source, loser),
  };
}

export const noIneffectiveTimeout = defineRule({
  name: 'no-ineffective-timeout',
  description: 'Require a timeout to stop the work that it gives up on',
  advice: 'Give the work a signal that aborts when the time is over, such as `AbortSignal.timeout(ms)`.',
  preset: 'recommended',
  severity: 'warning',
  strictSeverity: 'error',
  hasSuggestions: true,
  alsoReads: mayRaceTimer,
  yieldsTo: ['forward-signal'],
  options: {
    properties: {
      bodies: { type: 'boolean', description: 'Also report a body that is read after its timer was cleared.' },
    },
    defaults: { bodies: false },
  },
  strictOptions: { bodies: true },
  messages: {
    goesOn:
      'The timeout on line {{line}} only ends the wait: `{{callee}}` goes on, keeps what it holds, and can still take effect after it was given up. Give it a signal that aborts when the time is over, such as `AbortSignal.timeout(ms)`.',
    goesOnWithin:
      'The timeout on line {{line}} only ends the wait: within `{{callee}}`, {{work}} goes on, and can still take effect after it was given up. Let `{{callee}}` pass a signal on, and give it one that aborts when the time is over.',
    lateRead:
      'The timer was cleared on line {{line}}, so nothing limits the reading of this body, and one that stalls is waited for without end. Clear the timer after the body has been read, or use `AbortSignal.timeout(ms)`.',
    ...raceMessages,
  },
  check: (source, { options, settings }) => [
    ...losersIn(source, settings)
      .filter(({ call }) => !isInTest(source, call))
      .map((loser) => problemWith(source, loser)),
    ...(options.bodies ? lateReadsIn(source, settings) : []).map(({ read, clear }) => ({
      range: headOf(read),
      messageId: 'lateRead' as const,
      data: { line: lineOf(source, clear) },
      related: [{ node: clear, message: 'The limit ends here, with the headers.' }],
    })),
  ],
});
