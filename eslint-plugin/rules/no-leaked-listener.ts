import { disposeKey } from '../analysis/flow/uses.js';
import { dutiesWithin } from '../analysis/leaks/duties.js';
import type { Duty, Ending } from '../analysis/leaks/duty.js';
import { verdictOn, type Verdict } from '../analysis/leaks/verdicts.js';
import { flagOf } from '../analysis/model/aborts/registrations.js';
import { outlives } from '../analysis/model/signals/lifetimes.js';
import type { Source } from '../analysis/syntax/source.js';
import { excerptOf, lineOf } from '../analysis/syntax/text.js';
import { headOf, isCall, type Node } from '../analysis/syntax/tree.js';
import { leakMessages, repairLeak } from '../repairs/leaks/repair.js';
import { defineRule, type Problem } from '../rule.js';

const stays = 'This listener stays on {{target}}';

const messages = {
  ...leakMessages,
  neverRemoved: `${stays} when {{ending}} (line {{line}}): nothing removes it. Remove it when the work ends.`,
  onceIsNoCleanup: `${stays} when {{ending}} (line {{line}}). \`{ once: true }\` only removes it on abort. Remove it there too.`,
  endingSkipped: `${stays} when {{ending}} (line {{line}}), which skips its removal. Remove it on that path too.`,
  addedAfterCleanup: `${stays}: the clean-up on line {{line}} can run before it is added, and does not run again. Return after that clean-up.`,
  raceLoser: `${stays} when another promise wins the race (line {{line}}). Remove it when the race settles.`,
  droppedDisposer:
    '`{{callee}}` listens on {{target}} until you {{undo}}, and nothing does. The listener stays when {{ending}} (line {{line}}).',
  helperCannotUndo:
    '`{{callee}}` leaves a listener on {{target}} when {{ending}} (line {{line}}), and gives no way to remove it. Have it return one, and call that.',
  otherFunction: `${stays}: line {{line}} removes a different function. Keep the listener in a variable, and pass that to both calls.`,
  otherSignal: `${stays}: line {{line}} removes it from a different signal. Remove it from {{target}}.`,
  otherCapture: `${stays}: line {{line}} removes it with a different \`capture\` flag, which matches nothing. Use the same flag in both calls.`,
  otherEvent: `${stays}: line {{line}} removes it for a different event. Pass \`'abort'\`.`,
  noEventName: `${stays}: line {{line}} calls \`removeEventListener\` with no event name. Pass \`'abort'\` before the listener.`,
};

const endings: Record<Ending['kind'], string> = {
  return: 'the function returns',
  end: 'the function ends',
  throw: 'the function throws',
  await: 'an `await` rejects',
  yield: 'the consumer stops at a `yield`',
  resolve: 'the promise resolves',
  reject: 'the promise rejects',
  race: 'another promise wins the race',
  round: 'the loop goes round',
  instance: 'the object made by this constructor is done with',
  result: 'the result is done with',
  teardown: 'the effect or subscription is torn down',
  timer: 'the timer fires',
  close: 'the resource closes',
  served: 'the request or connection is over',
  success: 'the work succeeds',
  failure: 'the work fails or is cut short',
  early: 'the clean-up has already run',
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

function problemOf(source: Source, duty: Duty, leak: Leak): Problem<MessageId> {
  const place: Node = leak.kind === 'missed' ? leak.nearMiss.call : leak.ending.node;
  const ending = leak.kind === 'missed' ? '' : endings[leak.ending.kind];
  // The end of a function is its closing brace.
  const range: Node['range'] =
    leak.kind !== 'missed' && leak.ending.kind === 'end' ? [place.range[1] - 1, place.range[1]] : place.range;
  const node = { ...place, range };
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
    },
    suggestions: repairLeak(source, duty, leak),
    related: [{ node, message: ending ? `The listener stays when ${ending}.` : 'This call does not remove it.' }],
  };
}

export const noLeakedListener = defineRule({
  name: 'no-leaked-listener',
  description: 'Require an `abort` listener to be removed on every ending of the operation that added it',
  advice: 'Keep the listener in a variable and remove it on every ending, in a `finally` or with `using`.',
  preset: 'recommended',
  severity: 'error',
  messages,
  hasSuggestions: true,
  check: (source, { settings }) =>
    dutiesWithin(source, source.ast, settings).flatMap((duty) => {
      if (!duty.signals.some((signal) => outlives(source, signal, duty.node))) return [];
      const verdict = verdictOn(source, duty);
      return verdict.kind === 'skipped' || verdict.kind === 'neglected' || verdict.kind === 'missed'
        ? problemOf(source, duty, verdict)
        : [];
    }),
});
