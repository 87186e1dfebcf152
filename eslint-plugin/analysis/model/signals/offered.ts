// Does a framework pass this function a signal, whether or not the function declares it?
//
//   useQuery({ queryKey, queryFn: () => here() });   // yes: `signal` of its first argument

import { offers, type Offer } from '../../../known-apis/frameworks.js';
import { groupBy } from '../../../lists.js';
import { usesOf } from '../../flow/uses.js';
import { isExported } from '../../flow/visibility.js';
import { perFile } from '../../syntax/cache.js';
import { nodesOf } from '../../syntax/node-index.js';
import { resolve } from '../../syntax/paths.js';
import type { Source } from '../../syntax/source.js';
import {
  callTaking,
  functionName,
  isCall,
  isNamed,
  keyOf,
  Kind,
  methodOf,
  unwrap,
  type FunctionNode,
  type Node,
} from '../../syntax/tree.js';

/** One search of a text costs a third as much as one for each framework. */
const signOfOffer = new RegExp([...new Set(offers.map(({ text }) => text.source))].join('|'));

/** Whether a text may have a function to which a framework offers a signal. */
export const mayOfferSignals = (text: string): boolean => signOfOffer.test(text);

const offersIn = perFile(({ text }) => (mayOfferSignals(text) ? offers.filter((offer) => offer.text.test(text)) : []));

/** The `t.procedure` of `t.procedure.input(schema).use(auth)`. */
function startOfChain(node: Node): Node {
  const object = isCall(node) ? methodOf(node)?.object : undefined;
  return object ? startOfChain(object) : node;
}

/** The `createFileRoute` of `createFileRoute('/posts')`, which gives the function that takes the options. */
const firstCallee = (node: Node): Node => (isCall(node) ? firstCallee(unwrap(node.callee)) : node);

const propertiesByKey = perFile((source) => groupBy(nodesOf(source, Kind.Property), keyOf));

function isAt(source: Source, fn: FunctionNode, place: Offer['place']): boolean {
  switch (place.kind) {
    case 'export':
      return (
        place.name.test(functionName(fn) ?? '') && (place.file?.test(source.filename) ?? true) && isExported(source, fn)
      );
    case 'argument':
      return usesOf(source, fn).some(
        (use) =>
          use.kind === 'passed' &&
          use.keys.length === 0 &&
          isNamed(use.call.callee, place.callee) &&
          (!place.receiver || isNamed(startOfChain(use.call), place.receiver)),
      );
    case 'option':
      return (propertiesByKey(source).get(place.key) ?? []).some(({ value, parent: options }) => {
        if (resolve(source, value) !== fn) return false;
        const call = callTaking(options);
        return (
          options.properties.some((each) => each.type === Kind.Property && place.beside?.test(keyOf(each) ?? '')) ||
          (call !== undefined && place.callee !== undefined && isNamed(firstCallee(call), place.callee))
        );
      });
  }
}

/** The signal that a framework passes to a function. It can abort, and lasts for one request. */
export const offeredTo = (source: Source, fn: FunctionNode): Offer | undefined =>
  offersIn(source).find(({ place }) => isAt(source, fn, place));
