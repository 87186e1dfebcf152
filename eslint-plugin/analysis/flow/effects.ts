// Is this function an effect, which a framework runs again and again, and what tears one run of it down?
//
//   useEffect(() => { start(); return () => stop(); }, [id]);   // the function that it returns

import { conventions } from '../../known-apis/conventions.js';
import { callsMatching, returnedBy, within } from '../syntax/node-index.js';
import type { Source } from '../syntax/source.js';
import {
  ancestors,
  callTaking,
  enclosingFunction,
  isCallTo,
  isFunction,
  type FunctionNode,
  type Node,
} from '../syntax/tree.js';
import { functionsOf } from './values.js';

/** What an effect, or a watcher of Vue's, hands to `onCleanup`. */
const registeredCleanUps = (source: Source, fn: FunctionNode): Node[] =>
  within(callsMatching(source, conventions.registersCleanUp), fn).flatMap((call) =>
    enclosingFunction(call) === fn ? call.arguments : [],
  );

function isEffect(source: Source, fn: FunctionNode): boolean {
  const call = callTaking(fn);
  return call !== undefined && (isCallTo(call, conventions.effect) || registeredCleanUps(source, fn).length > 0);
}

export const effectAround = (source: Source, node: Node): FunctionNode | undefined =>
  [...ancestors(node)].filter(isFunction).find((fn) => isEffect(source, fn));

/** The functions that run when one run of an effect is torn down. */
export const cleanUpsOf = (source: Source, effect: FunctionNode): FunctionNode[] =>
  [...returnedBy(source, effect), ...registeredCleanUps(source, effect)].flatMap((each) => functionsOf(source, each));
