// Is this value a `Request`, which has a signal of its own?
//
//   export function GET(request) {}   // yes, by the name that frameworks call

import { conventions } from '../../../known-apis/conventions.js';
import { usesOf } from '../../flow/uses.js';
import { annotationOf } from '../../syntax/annotations.js';
import { lookUp, type Parameter, type Variable } from '../../syntax/bindings.js';
import { apiAt, apiOf } from '../../syntax/imports.js';
import { nodesOf } from '../../syntax/node-index.js';
import { isElementKey, pathOf, resolve, rootNode, rootVariable, type Path } from '../../syntax/paths.js';
import type { Source } from '../../syntax/source.js';
import {
  functionName,
  isCall,
  isNamed,
  Kind,
  methodOf,
  nameOf,
  stringOf,
  type FunctionNode,
  type Node,
} from '../../syntax/tree.js';
import { shapeOf } from '../work/signal-takers.js';
import { typesOf, type Holding } from './checked-types.js';
import { servesFetch } from './cues.js';
import { mayBeRequestText } from './written-types.js';

const request: Holding = { keys: ['signal'], ambient: 'request' };
const fetchEvent: Holding = { keys: ['request', 'signal'], ambient: 'request' };

/** What a function that answers requests is given first, by where it is put or by the name that frameworks call. */
function holdingOfHandler(source: Source, fn: FunctionNode, name: string): Holding | undefined {
  const uses = servesFetch(source) ? usesOf(source, fn) : [];
  for (const call of uses.flatMap((use) => (use.kind === 'passed' && use.keys.length === 0 ? [use.call] : []))) {
    if (nameOf(call.callee) === 'addEventListener' && stringOf(call.arguments[0]) === 'fetch') return fetchEvent;
    if (apiOf(source, call.callee)?.name === 'Deno.serve') return request;
  }
  const handler = functionName(fn) ?? '';
  if (handler === 'onfetch') return fetchEvent;
  return conventions.routeHandler.test(handler) && conventions.incomingRequest.test(name) ? request : undefined;
}

/** The signal of a parameter that is a `Request` or a fetch event, as far as a file shows that with no checker. */
export function holdingOfRequest(
  source: Source,
  variable: Variable,
  parameter: Parameter,
  written: string | undefined,
): Holding | undefined {
  if (written === 'FetchEvent') return fetchEvent;
  if (written === 'NextRequest') return request;
  if (written === 'Request') {
    // Express and others have a `Request` of their own, with no signal.
    const imported = lookUp(source, written, parameter.fn);
    return !imported || apiAt({ root: imported, keys: [] })?.module === 'undici' ? request : undefined;
  }
  if (written !== undefined || parameter.index > 0) return undefined;
  const holding = holdingOfHandler(source, parameter.fn, variable.name);
  return holding && parameter.keys.length > 0 ? (variable.name === 'request' ? request : undefined) : holding;
}

/** Whether the list that a path reads an element of has, by its name or by how it was made, requests in it. */
function mayListRequests(source: Source, path: Path): boolean {
  const maker = rootNode(path);
  const name = path.keys.at(-2) ?? rootVariable(path)?.name ?? '';
  return (
    conventions.fetchInput.test(name) ||
    (maker !== undefined &&
      nodesOf(source, Kind.NewExpression, maker).some(({ callee }) => nameOf(callee) === 'Request'))
  );
}

/** Whether the first argument of `fetch` may be a request, which has a signal of its own. */
export function mayBeRequest(source: Source, input: Node): boolean {
  const types = typesOf(source);
  if (types?.categoryOf(input)) return types.hasKey(input, 'signal') === true;
  const written = annotationOf(source, pathOf(source, input));
  if (written !== undefined) return mayBeRequestText(written);
  if (shapeOf(source, input)) return false;
  const path = pathOf(source, input);
  if (isElementKey(path.keys.at(-1)) && mayListRequests(source, path)) return true;
  const value = resolve(source, input);
  const maker = value?.type === Kind.AwaitExpression ? value.argument : value;
  const names = [input, ...(isCall(maker) ? [maker.callee, methodOf(maker)?.object] : [])];
  return names.some((node) => node && isNamed(node, conventions.fetchInput));
}
