// Who aborts a source, anywhere in the project?
//
//   const job = new AbortController();
//   try { await run(job.signal); } finally { job.abort(); }   // its maker, always

import { callsOfMethod } from '../../flow/project-uses.js';
import { perKey } from '../../syntax/cache.js';
import type { Located } from '../../syntax/source.js';
import { callTaking, enclosingFunction, Kind, nameOf, wrapped, type Call, type Node } from '../../syntax/tree.js';
import { controllerAt, homeOf } from '../signals/controllers.js';
import type { SignalSource } from './signal-source.js';

interface Aborts {
  /** The calls of `abort` that are certain to be this controller's. */
  places: Located[];
  /** Whether anything else may abort it. */
  isOpen: boolean;
}

const abortsOfController = perKey<Call, Aborts>({ places: [], isOpen: true }, (source, made) => {
  const { aborts = [], escapes = [] } = controllerAt(source, made) ?? {};
  const { sites, handedOut, isOpen, isPublished } = callsOfMethod(source, escapes, 'abort');
  const elsewhere = sites.filter(({ node, isSure }) => isSure && !aborts.includes(node));
  return {
    places: [...aborts.map((node) => ({ source, node })), ...elsewhere],
    isOpen: isOpen || isPublished || handedOut.length > 0 || sites.some(({ isSure }) => !isSure),
  };
});

/** The places that are known to abort a source. A timeout aborts itself. */
export function abortsOf(each: SignalSource): Located[] {
  if (each.kind === 'timeout') return [each.made];
  return each.kind === 'controller' ? abortsOfController(each.made.source, each.made.node).places : [];
}

/** A module keeps a controller under a name only in order to abort it, so an abort that is missing is yet to be written. */
function isKeptByModule({ source, node }: Located<Call>): boolean {
  const controller = controllerAt(source, node);
  return controller !== undefined && homeOf(controller)?.type === Kind.Identifier && !enclosingFunction(node);
}

export function canAbort(each: SignalSource): boolean {
  if (each.kind !== 'controller') return each.kind !== 'nothing';
  const { places, isOpen } = abortsOfController(each.made.source, each.made.node);
  return isOpen || places.length > 0 || isKeptByModule(each.made);
}

/** What a call ends, however that goes: the `try` of its `finally`, or the promise of its `.finally(…)`. */
function workEndedBy(call: Node): Node | undefined {
  const block = wrapped(call).parent?.parent;
  if (block?.parent?.type === Kind.TryStatement) return block.parent.finalizer === block ? block.parent : undefined;
  const callback = enclosingFunction(call);
  const chained = callback && (callback.body === block || callback.body === call) ? callTaking(callback) : undefined;
  return chained && nameOf(chained.callee) === 'finally' ? chained : undefined;
}

/** The pieces of work at whose end a controller is always aborted. */
export const endingsOf = ({ source, node }: Located<Call>): Located[] =>
  abortsOfController(source, node).places.flatMap((abort) => {
    const work = workEndedBy(abort.node);
    return work ? { source: abort.source, node: work } : [];
  });
