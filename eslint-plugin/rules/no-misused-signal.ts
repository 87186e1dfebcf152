import { abortMisusesIn, type AbortMisuse } from '../analysis/misuses/aborts.js';
import { misplacementsIn, type Misplacement } from '../analysis/misuses/arguments.js';
import { memberMisusesIn, type MemberMisuse } from '../analysis/misuses/members.js';
import type { Source } from '../analysis/syntax/source.js';
import { excerptOf, lineOf } from '../analysis/syntax/text.js';
import { callOf, headOf, keyOf, unwrap, type Node } from '../analysis/syntax/tree.js';
import { misuseMessages, repairMisuse } from '../repairs/misuses.js';
import { defineRule } from '../rule.js';

type Misuse = Misplacement | MemberMisuse | AbortMisuse;

/** The node that a misuse is reported on, and the words that its message needs. */
function describe(source: Source, misuse: Misuse): [Node, Record<string, string | number>] {
  const text = (node: Node): string => excerptOf(source, unwrap(node));
  switch (misuse.kind) {
    case 'controller':
      return [misuse.call, { controller: text(misuse.controller) }];
    case 'controllerMember': {
      const { member } = misuse;
      return [callOf(member) ?? member, { controller: text(member.object), key: keyOf(member) ?? '' }];
    }
    case 'wrongKey':
      return [misuse.call, { callee: text(misuse.call.callee), given: keyOf(misuse.property) ?? '', key: misuse.key }];
    case 'wrongPlace': {
      const { call, signal, slot } = misuse;
      const place = `${slot.key === undefined ? '' : `\`{ ${slot.key} }\` in `}argument ${slot.index + 1}`;
      return [call, { callee: text(call.callee), signal: text(signal), place }];
    }
    case 'abortOnSignal':
    case 'abortOnPromise':
      return [misuse.call, { target: text(misuse.target) }];
    case 'eventName':
      return [misuse.call, { name: text(misuse.name) }];
    case 'onabort':
      return [misuse.registration.node, { signal: text(misuse.registration.signal) }];
    case 'unbound':
      return [misuse.member, { controller: text(misuse.member.object) }];
    case 'timeoutError':
      return [misuse.name, { line: lineOf(source, misuse.call) }];
    case 'stopsOthers':
    case 'timer':
      return [misuse.call, {}];
  }
}

export const noMisusedSignal = defineRule({
  name: 'no-misused-signal',
  description: 'Disallow uses of a signal or controller that cannot work, or that break its other users',
  advice:
    'Pass the signal where the callee reads it, abort through the controller, and listen with `addEventListener`.',
  preset: 'recommended',
  severity: 'error',
  hasSuggestions: true,
  messages: {
    controller: '`{{controller}}` is a controller, where a signal belongs. Pass `{{controller}}.signal`.',
    controllerMember: 'A controller has no `{{key}}`; its signal has. Use `{{controller}}.signal.{{key}}`.',
    wrongKey: '`{{callee}}` ignores `{{given}}`, so an abort does not stop it. Pass the signal as `{{key}}`.',
    wrongPlace: '`{{callee}}` does not look for `{{signal}}` here, so an abort does not stop it. Pass it as {{place}}.',
    timer:
      'The global timers take no signal, so an abort does not stop this one. Clear it in an abort listener, or use `node:timers/promises`.',
    abortOnSignal: '`{{target}}` is a signal, which has no `abort`, so this throws. Call `abort` on its controller.',
    abortOnPromise:
      '`{{target}}` is a promise, which has no `abort`, so this throws. Give the request a signal, and abort its controller.',
    eventName: "A signal has no {{name}} event. Its only event is 'abort'.",
    stopsOthers: 'This keeps the abort from every listener added later, so their work goes on. Let the event through.',
    onabort:
      "`{{signal}}` is the caller's, and has room for one `onabort`: this replaces another handler, or will be replaced. Use `addEventListener`, and remove the listener when the work ends.",
    unbound:
      '`abort` is taken off `{{controller}}` here, so calling it throws and aborts nothing. Use `() => {{controller}}.abort()`.',
    timeoutError:
      "The `fetch` on line {{line}} has only `AbortSignal.timeout`, which rejects with a `TimeoutError`, so this test never sees the timeout. Test for 'TimeoutError'.",
    ...misuseMessages,
  },
  check(source, { settings }) {
    return [...misplacementsIn(source, settings), ...memberMisusesIn(source, settings), ...abortMisusesIn(source)].map(
      (misuse) => {
        const [node, data] = describe(source, misuse);
        return {
          messageId: misuse.kind,
          range: headOf(node),
          data,
          repair: () => repairMisuse(source, misuse),
        };
      },
    );
  },
});
