import { uncheckedRegistrations, type Lapse } from '../analysis/checks/unchecked.js';
import { promiseExecutedBy } from '../analysis/flow/callers.js';
import { whyNoAbort, type Harmless } from '../analysis/model/sources/harmless.js';
import { sourcesReaching } from '../analysis/model/sources/search.js';
import type { SignalSource } from '../analysis/model/sources/signal-source.js';
import { isShortSleep } from '../analysis/model/work/sleeps.js';
import { pathOf } from '../analysis/syntax/paths.js';
import type { Source } from '../analysis/syntax/source.js';
import { excerptOf } from '../analysis/syntax/text.js';
import { enclosingFunction, headOf, type Node } from '../analysis/syntax/tree.js';
import { checkMessages, repairCheck } from '../repairs/checks.js';
import { defineRule } from '../rule.js';
import { evidenceOfAbort, placeOf, wordsFor } from './evidence.js';

const whyInTime = ({ harmless }: Lapse, sources: SignalSource[]): Harmless | undefined =>
  harmless === undefined || (harmless === 'only-users' && sources.some(({ kind }) => kind === 'users'))
    ? undefined
    : 'no-wait';

/** A listener that only cuts a short sleep shorter is not missed. */
function whyBrief(source: Source, node: Node): Harmless | undefined {
  const executor = enclosingFunction(node);
  const promise = executor && promiseExecutedBy(executor);
  return promise && isShortSleep(source, promise) ? 'brief' : undefined;
}

export const checkAbortedFirst = defineRule({
  name: 'check-aborted-first',
  description: 'Check that a signal has not aborted before listening for its abort',
  advice: 'Check `signal.aborted`, or call `signal.throwIfAborted()`, with no `await` between that and the listener.',
  preset: 'recommended',
  severity: 'warning',
  hasSuggestions: true,
  messages: {
    unchecked:
      '`{{signal}}` may have aborted already, and then its `abort` event never comes.{{evidence}} Check `aborted` just before listening.',
    stale:
      '`{{signal}}` may have aborted during the wait at {{place}}, and then its `abort` event never comes.{{evidence}} Check `aborted` after that wait.',
    late: '`{{signal}}` may have aborted by the time the function at {{place}} runs, and then its `abort` event never comes.{{evidence}} Check `aborted` within that function.',
    ...checkMessages,
  },
  check: (source) =>
    uncheckedRegistrations(source).map(({ registration, lapse }) => {
      const since = lapse.kind === 'unchecked' ? undefined : lapse.since;
      const sources = sourcesReaching(source, [pathOf(source, registration.signal)], registration.node);
      const { text: evidence, related } = evidenceOfAbort(source, sources);
      return {
        messageId: lapse.kind,
        range: headOf(registration.node),
        data: {
          signal: excerptOf(source, registration.signal),
          evidence,
          ...(since && { place: placeOf(since, source) }),
        },
        related: [...(since ? [{ ...since, message: 'The signal may abort during this.' }] : []), ...related],
        harmless: wordsFor(whyNoAbort(sources) ?? whyInTime(lapse, sources) ?? whyBrief(source, registration.node)),
        repair: () => repairCheck(source, registration),
      };
    }),
});
