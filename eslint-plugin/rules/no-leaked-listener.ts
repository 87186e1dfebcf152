import { disposeKey } from '../analysis/flow/uses.js';
import { dutiesWithin } from '../analysis/leaks/duties.js';
import type { Duty } from '../analysis/leaks/duty.js';
import { pileOf, type Pile } from '../analysis/leaks/piles.js';
import { verdictOn, type Verdict } from '../analysis/leaks/verdicts.js';
import { flagOf } from '../analysis/model/aborts/registrations.js';
import type { Source } from '../analysis/syntax/source.js';
import { excerptOf, lineOf } from '../analysis/syntax/text.js';
import { headOf, isCall } from '../analysis/syntax/tree.js';
import { leakMessages, repairLeak } from '../repairs/leaks/repair.js';
import { defineRule, type Problem } from '../rule.js';
import { describeEnding } from './ending-words.js';
import { evidenceOfLongLife, noEvidence, wordsFor } from './evidence.js';

const stays = 'This listener stays on {{target}}';

const messages = {
  ...leakMessages,
  neverRemoved: `${stays} when {{ending}} (line {{line}}): nothing removes it.{{evidence}} Keep the listener in a variable, and remove it however the work ends.`,
  onceIsNoCleanup: `${stays} when {{ending}} (line {{line}}). \`{ once: true }\` only removes it on abort.{{evidence}} Keep the listener in a variable, and remove it however the work ends.`,
  endingSkipped: `${stays} when {{ending}} (line {{line}}), which skips its removal.{{evidence}} Remove it on that path too.`,
  addedAfterCleanup: `${stays}: the clean-up on line {{line}} can run before it is added, and does not run again.{{evidence}} Return after that clean-up.`,
  raceLoser: `${stays} when another promise wins the race (line {{line}}).{{evidence}} Remove it when the race settles.`,
  droppedDisposer:
    '`{{callee}}` listens on {{target}} until you {{undo}}, and nothing does. The listener stays when {{ending}} (line {{line}}).{{evidence}} However the work ends, {{undo}}.',
  helperCannotUndo:
    '`{{callee}}` leaves a listener on {{target}} when {{ending}} (line {{line}}), and gives no way to remove it.{{evidence}} Have it return one, and call that.',
  otherFunction: `${stays}: line {{line}} removes a different function.{{evidence}} Keep the listener in a variable, and pass that to both calls.`,
  otherSignal: `${stays}: line {{line}} removes it from a different signal.{{evidence}} Remove it from {{target}}.`,
  otherCapture: `${stays}: line {{line}} removes it with a different \`capture\` flag, which matches nothing.{{evidence}} Use the same flag in both calls.`,
  otherEvent: `${stays}: line {{line}} removes it for a different event.{{evidence}} Pass \`'abort'\`.`,
  noEventName: `${stays}: line {{line}} calls \`removeEventListener\` with no event name.{{evidence}} Pass \`'abort'\` before the listener.`,
};

type MessageId = keyof typeof messages;
type Leak = Extract<Verdict, { kind: 'skipped' | 'neglected' | 'missed' }>;

function causeOf(source: Source, duty: Duty, leak: Leak): MessageId {
  if (leak.kind === 'missed') return leak.nearMiss.cause;
  if (leak.kind === 'skipped') return leak.ending.kind === 'early' ? 'addedAfterCleanup' : 'endingSkipped';
  if (duty.undo.length > 0) return 'droppedDisposer';
  if (leak.ending.kind === 'race') return 'raceLoser';
  if (duty.kind === 'helper') return 'helperCannotUndo';
  return flagOf(source, duty.options, 'once') ? 'onceIsNoCleanup' : 'neverRemoved';
}

function wordsForUndo([keys = []]: string[][]): string {
  if (keys.length === 0) return 'call the function that it returns';
  return keys[0] === disposeKey ? 'dispose of its result' : `call \`${keys.join('.')}()\` on its result`;
}

function problemOf(source: Source, duty: Duty, leak: Leak, pile: Pile): Problem<MessageId> {
  const { words: ending, node } =
    leak.kind === 'missed' ? { words: '', node: leak.nearMiss.call } : describeEnding(leak.ending);
  const evidence = pile.kind === 'grows' ? evidenceOfLongLife(source, pile.sources) : noEvidence;
  return {
    range: headOf(duty.node),
    messageId: causeOf(source, duty, leak),
    data: {
      target:
        isCall(duty.node) && duty.signal === duty.node.callee ? 'its signal' : `\`${excerptOf(source, duty.signal)}\``,
      callee: excerptOf(source, isCall(duty.node) ? duty.node.callee : duty.node),
      undo: wordsForUndo(duty.undo),
      ending,
      line: lineOf(source, node),
      evidence: evidence.text,
    },
    repair: () => repairLeak(source, duty, leak),
    related: [
      { node, message: ending ? `The listener stays when ${ending}.` : 'This call does not remove it.' },
      ...evidence.related,
    ],
    harmless: pile.kind === 'harmless' ? wordsFor(pile.why) : undefined,
  };
}

export const noLeakedListener = defineRule({
  name: 'no-leaked-listener',
  description: 'Require an `abort` listener to be removed however the work that added it ends',
  advice: 'Keep the listener in a variable and remove it however the work ends, in a `finally` or with `using`.',
  preset: 'recommended',
  severity: 'error',
  messages,
  hasSuggestions: true,
  check: (source, { settings }) =>
    dutiesWithin(source, source.ast, settings).flatMap((duty) => {
      const verdict = verdictOn(source, duty);
      if (verdict.kind !== 'skipped' && verdict.kind !== 'neglected' && verdict.kind !== 'missed') return [];
      const pile = pileOf(source, duty);
      return pile.kind === 'none' ? [] : problemOf(source, duty, verdict, pile);
    }),
});
