// What does a framework's ref or state hold at first?
//
//   const last = useRef(new AbortController());   // the controller, under `current`

import { hooksWithDependencies, stateHolders } from '../../known-apis/frameworks.js';
import { callsNamed, returnedBy, within } from '../syntax/node-index.js';
import type { Source } from '../syntax/source.js';
import {
  callTaking,
  enclosingFunction,
  isFunction,
  isNullish,
  Kind,
  nameOf,
  wrapped,
  type Call,
  type FunctionNode,
  type Node,
} from '../syntax/tree.js';

/** The keys under which the result of `useRef(…)` or the like has the value. Nothing for any other call. */
export const keysOfState = (call: Call): string[] | undefined => stateHolders.get(nameOf(call.callee) ?? '')?.keys;

/** The call of `useMemo` or `useState` that keeps what `fn` returns. */
export function stateMadeBy(fn: FunctionNode): Call | undefined {
  const call = callTaking(fn);
  return call && stateHolders.get(nameOf(call.callee) ?? '')?.callsFunction ? call : undefined;
}

/** The values that such a call keeps. */
export function initialState(source: Source, call: Call): Node[] {
  const [first] = call.arguments;
  if (!first || isNullish(first)) return [];
  return isFunction(first) && stateMadeBy(first) ? returnedBy(source, first) : [first];
}

/** The `setValue` of `const [value, setValue] = useState()`. */
export function setterOf(call: Call): Node | undefined {
  const { parent } = wrapped(call);
  const pattern = parent?.type === Kind.VariableDeclarator ? parent.id : undefined;
  return pattern?.type === Kind.ArrayPattern ? (pattern.elements[1] ?? undefined) : undefined;
}

/** Whether a function is a React component or a hook. */
export const usesHooks = (source: Source, fn: FunctionNode): boolean =>
  [...hooksWithDependencies, 'useState', 'useRef'].some((hook) =>
    within(callsNamed(source, hook), fn).some((call) => enclosingFunction(call) === fn),
  );
