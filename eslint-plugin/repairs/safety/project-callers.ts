// Which calls in the project may run a function, and are those all? A call that may is taken to.
//
//   load(url, signal).then(show);   // this one
//   setTimeout(load, 0, signal);    // and some that cannot be seen

import { callersOf } from '../../analysis/flow/callers.js';
import { callsOf } from '../../analysis/flow/project-uses.js';
import { isExported } from '../../analysis/flow/visibility.js';
import { isGivenSignal } from '../../analysis/model/signals/carriers.js';
import { givenTo } from '../../analysis/model/signals/parameters.js';
import { perKey } from '../../analysis/syntax/cache.js';
import type { Located, Source } from '../../analysis/syntax/source.js';
import { Kind, type Call, type FunctionNode } from '../../analysis/syntax/tree.js';

interface Callers {
  calls: Located<Call>[];
  /** A call that hands the function to code that cannot be read. */
  handedOut?: Located<Call>;
  /** Whether the project may call it in other places too. Code beyond the project does not count. */
  isOpen: boolean;
}

/** An editor has one file, so it can only trust the others that may call a function. */
const isLeftToOthers = (source: Source, fn: FunctionNode): boolean =>
  !source.services.abortlint?.project &&
  (isExported(source, fn) || [Kind.MethodDefinition, Kind.Property].includes(fn.parent.type));

export const callersInProject = perKey<FunctionNode, Callers>({ calls: [], isOpen: true }, (source, fn) => {
  const { sites, handedOut, isOpen } = callsOf(source, fn);

  const takesSignal = givenTo(source, fn).length > 0;
  const all = [
    ...callersOf(source, fn).map((node) => ({ source, node })),
    ...sites.filter((site) => site.isSure || !takesSignal || isGivenSignal(site.source, site.node)),
  ];
  const calls = new Map(all.map((site) => [`${site.source.filename}:${site.node.range.join()}`, site]));
  return { calls: [...calls.values()], handedOut: handedOut[0], isOpen: isOpen && !isLeftToOthers(source, fn) };
});
