// Stops a retry from taking an abort for a failure.
//
//   try { return await fetch(url, { signal }); } catch { … }   // the `catch` starts with `signal.throwIfAborted()`

import { handlerOf } from '../analysis/flow/failure-handlers.js';
import { nameOfGiven, type Given } from '../analysis/model/signals/parameters.js';
import type { Retry } from '../analysis/model/work/retries.js';
import type { Source } from '../analysis/syntax/source.js';
import type { Call } from '../analysis/syntax/tree.js';
import { testedFallback } from './safety/old-answers.js';
import { Places } from './safety/places.js';
import { Obstacle, together, type Plan } from './safety/plan.js';
import { Rejection } from './safety/rejections.js';
import { hiddenSignal, operationOf, spell } from './signals.js';
import { offer, type Suggestions } from './suggestion.js';

function rethrowAbort(source: Source, call: Call, retry: Retry, signal: Given): Plan {
  const handler = handlerOf(source, call);
  const spelling = spell(source, signal, retry.node);
  if (handler?.node !== retry.node)
    return new Obstacle(
      'A helper or a library does the retrying.',
      'Give it the signal, or tell it not to try again after an abort.',
    );
  if (!spelling) return hiddenSignal;
  const rejection = new Rejection(operationOf(source, signal), call);
  return together(
    () => testedFallback(new Places(source), signal.fn, retry.node) ?? [],
    () => rejection.rethrownBy(handler.kind === 'clause' ? handler.node.body : handler.fn.body, { isRunToday: true }),
    () => (handler.kind === 'clause' ? rejection.thrownAt(handler.node.parent) : rejection.of(handler.node)),
    () => spelling.edits,
  );
}

export const retryMessages = { rethrow: 'Throw if `{{signal}}` has aborted, before trying again.' };

export const repairRetry = (
  source: Source,
  call: Call,
  retry: Retry,
  signal: Given,
): Suggestions<typeof retryMessages> =>
  offer(
    source,
    'stops-more',
    { messageId: 'rethrow', data: { signal: nameOfGiven(signal) } },
    rethrowAbort(source, call, retry, signal),
  );
