// Does a function meet a signal again that an earlier call of it made and put in a collection?
//
//   const lease = this.leases.get(id) ?? newLease();   // yes: `lease.signal`, at every call

import { conditionsAround } from '../flow/guards.js';
import { outermostAnchor, outlasts } from '../flow/operations.js';
import { possiblePaths } from '../flow/values.js';
import { methodCalls, within } from '../syntax/node-index.js';
import { pathOf, rootNode, samePath, type Path } from '../syntax/paths.js';
import type { Source } from '../syntax/source.js';
import { contains, enclosingFunction, isCall, methodOf, type Call, type Node } from '../syntax/tree.js';

/** The look-up by which it finds that signal. */
export function lookUpOfEarlier(source: Source, signal: Path, at: Node): Call | undefined {
  const fn = enclosingFunction(outermostAnchor(source, at));
  const makers = possiblePaths(source, signal).flatMap((path) => rootNode(path) ?? []);
  const found = makers.find((maker): maker is Call => isCall(maker) && methodOf(maker)?.name === 'get');
  const collection = found && pathOf(source, methodOf(found)?.object ?? found);
  if (!fn || !collection || makers.length < 2 || !outlasts(collection, fn)) return undefined;
  const isFilled = within(methodCalls(source, 'set'), fn).some((call) =>
    samePath(pathOf(source, methodOf(call)?.object ?? call), collection),
  );
  // Within the branch that makes it, the signal is a new one.
  const isNew = conditionsAround(at).some(({ test }) =>
    makers.some((maker) => maker !== found && contains(test.parent ?? test, maker)),
  );
  const isMadeIfMissing = makers.every((maker) => maker === found || conditionsAround(maker).length > 0);
  return isFilled && isMadeIfMissing && !isNew ? found : undefined;
}
