// Is the body of a response read after the timer that limited its request has been cleared?
//
//   const response = await fetch(url, { signal });
//   clearTimeout(timer);
//   return response.json();   // a body that stalls is waited for without end

import { platform } from '../../known-apis/platform.js';
import type { Settings } from '../../settings.js';
import { callersOf } from '../flow/callers.js';
import { chainedOn } from '../flow/promises.js';
import { usesOf, usesOfNamed, type Use } from '../flow/uses.js';
import { clearsOf, controllersIn, timersOf, usesOfSignal } from '../model/signals/controllers.js';
import { calleeOf } from '../model/work/callees.js';
import type { Source } from '../syntax/source.js';
import {
  callOf,
  contains,
  enclosingFunction,
  isCallTo,
  isFunction,
  Kind,
  nameOf,
  wrapped,
  type Call,
  type Node,
} from '../syntax/tree.js';

export interface LateRead {
  read: Call;
  clear: Call;
}

/** What is done with the response that a promise gives. */
function usesOfResponse(source: Source, promise: Node): Use[] {
  const next = chainedOn(promise);
  if (!next) return usesOf(source, promise);
  const [callback] = next.arguments;
  if (nameOf(next.callee) !== 'then') return usesOfResponse(source, next);
  return isFunction(callback) && callback.params[0]?.type === Kind.Identifier
    ? usesOfNamed(source, callback.params[0])
    : [];
}

function readAt(use: Use): Call | [] {
  const call = use.kind === 'read' ? callOf(use.member) : undefined;
  return call && isCallTo(call, platform.readsWholeBody) ? call : [];
}

/**
 * Whether a statement has run whenever `node` does: it comes earlier in a block around that, or in a `finally` that
 * does.
 */
function runsBefore(call: Call, node: Node): boolean {
  const block = wrapped(call).parent?.parent;
  const attempt =
    block?.parent?.type === Kind.TryStatement && block.parent.handler?.body !== block ? block.parent : undefined;
  const around = attempt?.parent ?? block;
  return around !== undefined && contains(around, node) && call.range[1] <= node.range[0];
}

function lateReadsOf(source: Source, request: Call, clears: Call[]): LateRead[] {
  const uses = usesOfResponse(source, request);
  const own = uses.flatMap(readAt).flatMap((read) => {
    const clear = clears.find((each) => each.range[0] > request.range[0] && runsBefore(each, read));
    return clear ? { read, clear } : [];
  });
  // A helper that returns the response has cleared its timer by the time that its caller reads.
  const [helper, clear] = [enclosingFunction(request), clears.at(-1)];
  const isReturned = uses.some((use) => use.kind === 'returned' && use.fn === helper && use.keys.length === 0);
  if (!helper || !clear || !isReturned || !clears.every((each) => enclosingFunction(each) === helper)) return own;
  const byCallers = callersOf(source, helper).flatMap((call) => usesOfResponse(source, call).flatMap(readAt));
  return [...own, ...byCallers.map((read) => ({ read, clear }))];
}

export function lateReadsIn(source: Source, settings: Settings): LateRead[] {
  const reads = controllersIn(source).flatMap((controller) => {
    const [timer, ...others] = timersOf(source, controller);
    // A second timer may be the limit of the body.
    if (!timer || others.length > 0) return [];
    return usesOfSignal(source, controller).flatMap((use) =>
      use.kind === 'passed' && calleeOf(source, use.call, settings)?.taker?.work === 'request'
        ? lateReadsOf(source, use.call, clearsOf(source, timer))
        : [],
    );
  });
  return [...new Map(reads.map((each) => [each.read, each])).values()];
}
