// Which signals does evaluating this node check?
//
//   if (options.signal?.aborted) return;   // `options.signal`

import { conventions } from '../../known-apis/conventions.js';
import { platform } from '../../known-apis/platform.js';
import { groupBy } from '../../lists.js';
import { callRunning, pathAtCall } from '../flow/callers.js';
import { simplified } from '../flow/guards.js';
import { chainedOn } from '../flow/promises.js';
import { functionsOf } from '../flow/values.js';
import { checkingKeys, directChecksIn } from '../model/signals/recognition.js';
import { perFile, perKey } from '../syntax/cache.js';
import { globalOf } from '../syntax/imports.js';
import { within } from '../syntax/node-index.js';
import { parameterAt, pathOf, resolve } from '../syntax/paths.js';
import type { Source } from '../syntax/source.js';
import {
  enclosingFunction,
  isCall,
  isCallTo,
  isFunction,
  keyOf,
  Kind,
  methodOf,
  nameOf,
  unwrap,
  withoutAwait,
  type Call,
  type FunctionNode,
  type Node,
} from '../syntax/tree.js';
import { sourceSignalsIn, sourceSignalsOf, type SourceSignal } from './source-signals.js';

/** The function around `node`, and those around it that run it at once. */
function* runnersOf(node: Node): Generator<FunctionNode, void> {
  for (let fn = enclosingFunction(node); fn; fn = callRunning(fn) && enclosingFunction(fn)) yield fn;
}

const checksByFunction = perFile((source) =>
  groupBy(
    directChecksIn(source).flatMap((check) => Array.from(runnersOf(check), (fn) => ({ fn, check }))),
    ({ fn }) => fn,
  ),
);

const checkedWithin = perKey([], (source, fn: FunctionNode): SourceSignal[] => [
  ...new Set((checksByFunction(source).get(fn) ?? []).flatMap(({ check }) => sourceSignalsIn(source, check.object))),
]);

/** What a subject within `fn` is to one of its calls. */
export function sourceSignalsAtCall(
  source: Source,
  subject: SourceSignal,
  fn: FunctionNode,
  call: Call,
): SourceSignal[] {
  if (subject.kind !== 'outside' || parameterAt(source, subject.path)?.fn !== fn) return [subject];
  const path = pathAtCall(source, subject.path, fn, call);
  return path ? sourceSignalsOf(source, path) : [];
}

const sourceSignalsGivenTo = (source: Source, call: Call): SourceSignal[] =>
  call.arguments.flatMap((each) => sourceSignalsIn(source, each));

/** The signals given to the calls whose promises a value stands for. */
function behind(source: Source, promise: Node): SourceSignal[] {
  const node = unwrap(promise);
  if (!isCall(node)) return [];
  // The body of a response is read with the signal of its request.
  const response = isCallTo(node, platform.readsWholeBody) ? methodOf(node)?.object : undefined;
  const request = response && withoutAwait(resolve(source, response));
  if (isCall(request)) return sourceSignalsGivenTo(source, request);
  const [list] = node.arguments;
  const isCombined = list?.type === Kind.ArrayExpression && globalOf(source, node.callee)?.startsWith('Promise.');
  return isCombined
    ? list.elements.flatMap((each) => (each ? behind(source, each) : []))
    : sourceSignalsGivenTo(source, node);
}

function checkedByCall(source: Source, call: Call): SourceSignal[] {
  const name = nameOf(call.callee) ?? '';
  const made = name === 'AbortController' || name === 'timeout' ? sourceSignalsIn(source, call) : [];
  const owner = methodOf(call)?.object;
  const byName = conventions.abortChecker.test(name)
    ? [...sourceSignalsGivenTo(source, call), ...(owner ? sourceSignalsIn(source, owner) : [])]
    : [];
  const byCallee = functionsOf(source, call.callee).flatMap((fn) =>
    checkedWithin(source, fn).flatMap((subject) => sourceSignalsAtCall(source, subject, fn, call)),
  );
  const byCallback = call.arguments.flatMap((each) =>
    isFunction(each) && callRunning(each) ? checkedWithin(source, each) : [],
  );
  return [...made, ...byName, ...byCallee, ...byCallback, ...(chainedOn(call) ? behind(source, call) : [])];
}

/**
 * The signals of which the code knows, once `node` has been evaluated, whether they have aborted. What it does with
 * the answer is not asked. A call that is given a signal, and whose promise is then used, is trusted to check it.
 */
export function checkedBy(source: Source, node: Node): SourceSignal[] {
  switch (node.type) {
    case Kind.MemberExpression:
      return checkingKeys.includes(keyOf(node) ?? '') ? sourceSignalsIn(source, node.object) : [];
    case Kind.VariableDeclarator: {
      const keys = node.id.type === Kind.ObjectPattern ? node.id.properties : [];
      const takesAborted = keys.some((each) => each.type === Kind.Property && keyOf(each) === 'aborted');
      return takesAborted && node.init ? sourceSignalsIn(source, node.init) : [];
    }
    case Kind.CallExpression:
    case Kind.NewExpression:
      return checkedByCall(source, node);
    case Kind.AwaitExpression:
    case Kind.ReturnStatement:
      return node.argument ? behind(source, node.argument) : [];
    case Kind.ForOfStatement:
      // A source that has the signal may still hand over what it holds after an abort, so it checks nothing.
      if (node.await) return [];
      // A loop that checks each signal of a list has checked them all, also when the list is empty.
      return within(directChecksIn(source), node)
        .filter(({ object }) => pathOf(source, object).keys.includes('*'))
        .flatMap(({ object }) => sourceSignalsIn(source, object));
    default:
      return [];
  }
}

/** The signals that need no check once `test` has turned out as `holds` says: they are missing, or have no reason. */
export function clearedBy(source: Source, test: Node, holds: boolean): SourceSignal[] {
  const { test: value, holds: isThere } = simplified({ test, holds });
  if (value.type === Kind.MemberExpression && keyOf(value) === 'reason') return sourceSignalsIn(source, value.object);
  if (isThere) return [];
  return sourceSignalsIn(
    source,
    value.type === Kind.BinaryExpression && value.operator === 'instanceof' ? value.left : value,
  );
}
