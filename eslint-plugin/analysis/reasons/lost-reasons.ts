// Which of the responses to an abort are certain to leave out its reason?
//
//   if (signal.aborted) throw new Error('stopped');   // neither the reason nor an error caused by it

import { conventions } from '../../known-apis/conventions.js';
import { platform } from '../../known-apis/platform.js';
import { functionsOf, possibleValues } from '../flow/values.js';
import { controllerAt, removesListener, usesOfSignal } from '../model/signals/controllers.js';
import { originsOf, type Origin } from '../model/signals/origins.js';
import { isSignal } from '../model/signals/recognition.js';
import { isPrimitiveText } from '../model/signals/written-types.js';
import { annotationOf } from '../syntax/annotations.js';
import { readsOf, variableOf, type Variable } from '../syntax/bindings.js';
import { perFile, perKey } from '../syntax/cache.js';
import { globalOf } from '../syntax/imports.js';
import { methodCalls, nodesOf } from '../syntax/node-index.js';
import { pathOf, resolve, rootNode, rootVariable, type Path } from '../syntax/paths.js';
import type { Source } from '../syntax/source.js';
import {
  callTaking,
  isCall,
  isNamed,
  isNullish,
  Kind,
  memberOn,
  methodOf,
  nameOf,
  unwrap,
  type Call,
  type Node,
} from '../syntax/tree.js';
import { answersIn, type Answer } from './responses.js';

/** Past this many values within values, one of them is presumed to hold the reason. */
const deepest = 4;

/** Whether a call makes one of the language's own errors, whose first argument is mere text. */
export const isBuiltInError = (source: Source, call: Call): boolean =>
  platform.builtInError.test(globalOf(source, call.callee) ?? '');

const readsReason = perKey(false, (source, outer: Node): boolean =>
  nodesOf(source, Kind.Identifier, outer).some(({ name }) => conventions.reason.test(name)),
);

function callMayHoldReason(source: Source, call: Call, depth: number): boolean {
  const takesText = isBuiltInError(source, call) || globalOf(source, call.callee) === 'DOMException';
  if (call.arguments.slice(takesText ? 1 : 0).some((each) => mayHoldReason(source, each, depth + 1))) return true;
  if (call.type === Kind.NewExpression || globalOf(source, call.callee)?.startsWith('Object.')) return false;
  const functions = functionsOf(source, call.callee);
  // A method that is not in sight may know the signal through its object.
  return functions.length > 0 ? functions.some((fn) => readsReason(source, fn)) : methodOf(call) !== undefined;
}

function pathMayHoldReason(source: Source, path: Path, depth: number): boolean {
  const node = path.keys.length === 0 ? rootNode(path) : undefined;
  if (!node) {
    if (isPrimitiveText(annotationOf(source, path) ?? '')) return false;
    // Constants such as `ERR_ABORTED`, `Codes.Aborted` and `errors.ABORTED` are made before any abort.
    const root = typeof path.root === 'string' ? path.root : (rootVariable(path)?.name ?? '');
    return !conventions.constant.test(path.keys.at(-1) ?? root);
  }
  if (isCall(node)) return callMayHoldReason(source, node, depth);
  if (node.type === Kind.ObjectExpression) {
    return node.properties.some(
      (each) =>
        each.type === Kind.SpreadElement ||
        ((isNamed(each.key, conventions.reasonKey) || readsReason(source, each) || isSignal(source, each.value)) &&
          mayHoldReason(source, each.value, depth + 1)),
    );
  }
  const isText = node.type === Kind.TemplateLiteral || node.type === Kind.BinaryExpression;
  return node.type !== Kind.Literal && !isText;
}

/** Whether some statement may attach the reason to an error after it was made, as `error.cause = signal.reason`. */
const getsReasonLater = perKey(false, (source, variable: Variable): boolean =>
  readsOf(variable).some((read) => {
    const user = callTaking(read) ?? memberOn(read)?.parent;
    return user !== undefined && (readsReason(source, user) || nameOf(memberOn(read) ?? read) === 'cause');
  }),
);

function mayHoldReason(source: Source, value: Node, depth = 0): boolean {
  if (depth > deepest) return true;
  if (isNullish(value)) return false;
  const node = unwrap(value);
  const variable = node.type === Kind.Identifier ? variableOf(source, node) : undefined;
  if (variable && getsReasonLater(source, variable)) return true;
  return possibleValues(source, node).some((path) => pathMayHoldReason(source, path, depth));
}

/** The controllers of this file that it aborts with a reason. */
const givenReasons = perFile(
  (source) =>
    new Set(
      methodCalls(source, 'abort')
        .filter((call) => call.arguments.length > 0)
        .flatMap((call) => methodOf(call)?.object ?? [])
        .flatMap((controller) => originsOf(source, pathOf(source, controller)))
        .flatMap((origin) => (origin.kind === 'made' ? [origin.node] : [])),
    ),
);

/** A file knows why its own timeout, or its own bare `abort()`, has aborted: there is no reason to lose. */
function hasReason(source: Source, origin: Origin): boolean {
  if (origin.kind === 'derived') return origin.sources.some((each) => hasReason(source, each));
  return origin.kind === 'made' ? givenReasons(source).has(origin.node) : origin.kind !== 'timeout';
}

/** Whether an abort is that of a controller whose signal only removes listeners. */
function isCleanUp(source: Source, { kind, node }: Answer): boolean {
  const target = kind === 'relay' && isCall(node) ? methodOf(node)?.object : undefined;
  const controller = target && controllerAt(source, resolve(source, target) ?? target);
  const uses = controller ? usesOfSignal(source, controller) : [];
  return uses.length > 0 && uses.every(removesListener);
}

/** The answers to an abort that are certain to hold its reason neither as themselves nor as their cause. */
export const answersLosingReason = (source: Source): Answer[] =>
  answersIn(source).filter((answer) => {
    const { value, signals } = answer;
    if (value && value !== 'event' && mayHoldReason(source, value)) return false;
    const origins = signals.flatMap((signal) => originsOf(source, pathOf(source, signal)));
    return origins.some((origin) => hasReason(source, origin)) && !isCleanUp(source, answer);
  });
