// Stops a retry from taking an abort for a failure.
//
//   try { return await fetch(url, { signal }); } catch { … }   // the `catch` starts with `signal.throwIfAborted()`

import { handlerOf } from '../analysis/flow/failure-handlers.js';
import { nameOfGiven, type Given } from '../analysis/model/signals/parameters.js';
import type { Retry } from '../analysis/model/work/retries.js';
import type { Source } from '../analysis/syntax/source.js';
import type { Call } from '../analysis/syntax/tree.js';
import { together, type Plan } from './safety/plan.js';
import { Rejection } from './safety/rejections.js';
import { operationOf, spell } from './signals.js';
import { offer, type Suggestions } from './suggestion.js';

/** Nothing where a helper or a library does the retrying, which knows of no signal. */
function rethrowAbort(source: Source, call: Call, retry: Retry, signal: Given): Plan | undefined {
  const handler = handlerOf(source, call);
  const spelling = spell(source, signal, retry.node);
  if (handler?.node !== retry.node || !spelling) return undefined;
  const rejection = new Rejection(operationOf(source, signal));
  return together(
    () => rejection.rethrownBy(handler.kind === 'clause' ? handler.node.body : handler.fn.body),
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
  offer(source, 'rethrow', rethrowAbort(source, call, retry, signal), { signal: nameOfGiven(signal) });
