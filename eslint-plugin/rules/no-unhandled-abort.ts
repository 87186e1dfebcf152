import type { Source } from '../analysis/syntax/source.js';
import { calleeName, lineOf } from '../analysis/syntax/text.js';
import { headOf, Kind, type Range } from '../analysis/syntax/tree.js';
import { mishandledAbortsIn, type MishandledAbort } from '../analysis/unhandled/endings.js';
import { repairRoutineAbort, routineAbortMessages } from '../repairs/routine-aborts.js';
import { defineRule } from '../rule.js';
import { placeOf } from './evidence.js';

const occasions = {
  newer: 'a newer call aborts it',
  again: 'the clean-up of the effect aborts it',
  stop: 'it is stopped',
  gone: 'its component goes and aborts it',
};

function whyHarmless({ abort, ending }: MishandledAbort): string | undefined {
  if (ending.kind === 'unhandled' || ending.display === 'message') return undefined;
  if (ending.display === 'log') return 'The abort is only logged.';
  return abort.occasion === 'gone' ? 'The component that would show the failure has gone by then.' : undefined;
}

/** The handler where it is in this file, and else the call. */
function rangeOf(source: Source, { call, ending }: MishandledAbort): Range {
  if (ending.kind === 'unhandled' || ending.handler.source.ast !== source.ast) return headOf(call);
  const { node } = ending.handler;
  if (node.type === Kind.CatchClause) return [node.range[0], node.range[0] + 'catch'.length];
  const link = node.parent?.type === Kind.CallExpression ? node.parent.callee : node;
  return (link.type === Kind.MemberExpression ? link.property : link).range;
}

export const noUnhandledAbort = defineRule({
  name: 'no-unhandled-abort',
  description: 'Disallow a routine abort that ends as an unhandled rejection, or is shown as a failure',
  advice: 'Catch the rejection, and do nothing with it where `signal.aborted` is true.',
  preset: 'recommended',
  severity: 'warning',
  strictSeverity: 'error',
  hasSuggestions: true,
  messages: {
    unhandled:
      '`{{callee}}` rejects when {{occasion}} (line {{line}}), and nothing catches that, so each such abort is reported as an uncaught error. Add a `catch` that ignores the rejection if the signal has aborted.',
    shown:
      '`{{callee}}` rejects when {{occasion}} (line {{line}}), and the handler reports that as a failure ({{place}}), though nothing has gone wrong. Report it only if the signal has not aborted.',
    misnamed:
      '`{{callee}}` rejects when {{occasion}} (line {{line}}), but not with an error named `AbortError`, so the handler reports that as a failure ({{place}}). Test `signal.aborted`, and not the name of the error.',
    ...routineAbortMessages,
  },
  check: (source, { settings }) =>
    mishandledAbortsIn(source, settings).map((found) => {
      const { call, abort, ending } = found;
      const end = ending.kind === 'shown' ? ending.places[0] : ending.promise;
      return {
        range: rangeOf(source, found),
        messageId: ending.kind === 'shown' && ending.isMisnamed ? 'misnamed' : ending.kind,
        data: {
          callee: calleeName(source, call),
          occasion: occasions[abort.occasion],
          line: lineOf(source, abort.node),
          place: placeOf(end, source),
        },
        related: [
          { node: abort.node, message: 'The work is aborted here, as a matter of course.' },
          {
            ...end,
            message:
              ending.kind === 'shown' ? 'The abort is reported as a failure here.' : 'Nothing handles this rejection.',
          },
        ],
        harmless: whyHarmless(found),
        repair: () => repairRoutineAbort(source, found),
      };
    }),
});
