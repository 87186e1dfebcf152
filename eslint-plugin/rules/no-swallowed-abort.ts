import { functionsOf, partsOf } from '../analysis/flow/values.js';
import { signalAt } from '../analysis/model/signals/at-hand.js';
import { holdsSignal, signalsGivenTo, usesSignal } from '../analysis/model/signals/carriers.js';
import { controllerAt, isRelayed, isTimeout } from '../analysis/model/signals/controllers.js';
import { rootOriginsOf } from '../analysis/model/signals/origins.js';
import { nameOfGiven, type Given } from '../analysis/model/signals/parameters.js';
import { whyNoAbort } from '../analysis/model/sources/harmless.js';
import { sourcesOfGiven } from '../analysis/model/sources/search.js';
import { aftermathAt } from '../analysis/model/work/clean-up.js';
import { signalHandedOn } from '../analysis/model/work/options-handed-on.js';
import { retryAfterAbort, retryCandidatesIn, type Cause, type Retry } from '../analysis/model/work/retries.js';
import { pathOf } from '../analysis/syntax/paths.js';
import type { Source } from '../analysis/syntax/source.js';
import { calleeName, lineOf } from '../analysis/syntax/text.js';
import { contains, isCall, Kind, unwrap, type Call, type Node, type Range } from '../analysis/syntax/tree.js';
import { repairRetry, retryMessages } from '../repairs/retries.js';
import { defineRule } from '../rule.js';
import { evidenceOfAbort, wordsFor } from './evidence.js';

const cause: Cause = { name: 'AbortError', hasAborted: () => true };

/** Whether the abort of a signal that a call is given comes from outside the retry, and lasts through every try. */
const isAbortedFromOutside = (source: Source, signal: Node, { repeated }: Retry): boolean =>
  rootOriginsOf(source, signal).some((origin) => {
    const controller = origin.kind === 'made' ? controllerAt(source, origin.node) : undefined;
    if (!controller) return origin.kind === 'outside';
    const isRenewed = contains(repeated, controller.node);
    return isRenewed
      ? controller.aborts.some((abort) => isRelayed(source, abort))
      : !isTimeout(source, controller) && controller.aborts.length + controller.escapes.length > 0;
  });

export const noSwallowedAbort = defineRule({
  name: 'no-swallowed-abort',
  description: 'Disallow a retry that takes an abort for a failure',
  advice: 'Call `signal.throwIfAborted()` before you try again.',
  preset: 'recommended',
  severity: 'warning',
  strictSeverity: 'error',
  yieldsTo: ['forward-signal', 'no-signal-gap', 'no-stale-signal'],
  hasSuggestions: true,
  messages: {
    retried:
      'When `{{signal}}` aborts, `{{callee}}` (line {{line}}) fails, and this tries it again instead of stopping.{{evidence}} Check the signal before the next try.',
    ...retryMessages,
  },
  check(source, { settings }) {
    const reported = new Set<Node>();
    return retryCandidatesIn(source).flatMap((call) => {
      const atHand = signalAt(source, call);
      const signal = atHand ?? signalHandedOn(source, call, settings);
      if (!signal) return [];
      const passed = signalsGivenTo(source, call);
      const hasSignal = passed.length > 0 || !atHand || passesOn(source, call, signal);
      const retry = hasSignal && aftermathAt(source, call) !== 'clean-up' && retryAfterAbort(source, call, cause);
      if (!retry || reported.has(retry.node)) return [];
      if (passed.length > 0 && !passed.some((each) => isAbortedFromOutside(source, each, retry))) return [];
      const sources = sourcesOfGiven(source, signal, call);
      const evidence = evidenceOfAbort(source, sources);
      reported.add(retry.node);
      return {
        range: headOfRetry(retry),
        about: [retry.node],
        messageId: 'retried',
        data: {
          signal: nameOfGiven(signal),
          callee: calleeName(source, call),
          line: lineOf(source, call),
          evidence: evidence.text,
        },
        harmless: wordsFor(whyNoAbort(sources)),
        related: [{ node: call, message: 'This fails at once on every try after the abort.' }, ...evidence.related],
        repair: () => repairRetry(source, call, retry, signal),
      };
    });
  },
});

/** Whether a call is given the options that hold the signal, or runs a closure that uses it. */
const passesOn = (source: Source, call: Call, { holder }: Given): boolean =>
  call.arguments.some((each) =>
    [each, ...(partsOf(unwrap(each)) ?? [])].some(
      (part) =>
        pathOf(source, part.type === Kind.SpreadElement ? part.argument : part).root === holder &&
        holdsSignal(source, part),
    ),
  ) || functionsOf(source, call.callee).some((fn) => !contains(fn, call) && usesSignal(source, fn));

/** The word `catch`, or the name of the helper. */
function headOfRetry({ node }: Retry): Range {
  if (!isCall(node)) return [node.range[0], node.range[0] + 'catch'.length];
  const callee = unwrap(node.callee);
  return (callee.type === Kind.MemberExpression ? callee.property : callee).range;
}
