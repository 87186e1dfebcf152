import { isExecutor } from '../analysis/flow/callers.js';
import { functionsOf } from '../analysis/flow/values.js';
import { listenersOf, registrationsIn, type Registration } from '../analysis/model/aborts/registrations.js';
import { variableOf } from '../analysis/syntax/bindings.js';
import { nodesOf } from '../analysis/syntax/node-index.js';
import type { Source } from '../analysis/syntax/source.js';
import { lineOf, textOf } from '../analysis/syntax/text.js';
import {
  contains,
  enclosingFunction,
  isCall,
  isFunction,
  Kind,
  parametersOf,
  unwrap,
  wrapped,
  type FunctionNode,
  type Node,
} from '../analysis/syntax/tree.js';
import { bisect } from '../lists.js';
import type { Edit } from '../rule.js';
import { breakAt, freeName, insertAt, insertBefore, layoutOf, statementAround } from './layout.js';
import { accessorOf } from './signals.js';
import { offer, type Suggestions } from './suggestion.js';

/** The statement that consists of the registration alone, awaited or not. */
function statementOf({ node }: Registration): Node | undefined {
  const { parent } = wrapped(node);
  const statement = parent?.type === Kind.AwaitExpression ? parent.parent : parent;
  return statement?.type === Kind.ExpressionStatement ? statement : undefined;
}

/** Puts `before` ahead of a statement, within braces where it is the bare body of an `if` or a loop. */
function prepend(source: Source, statement: Node, before: string[], prefix = ''): Edit[] {
  const [start, end] = statement.range;
  if (statementAround(statement) === statement)
    return [insertAt(start, before.map((code) => insertBefore(source, statement, code).text).join('') + prefix)];
  return [insertAt(start, `{ ${before.map((code) => `${code}; `).join('')}${prefix}`), insertAt(end, ' }')];
}

/** Whether calling `fn` at `node` may touch a `const` or `let` whose declaration has yet to run. */
function runsTooEarly(source: Source, fn: FunctionNode, node: Node, seen = new Set<FunctionNode>()): boolean {
  if (seen.has(fn)) return false;
  seen.add(fn);
  const isLater = (name: Node): boolean =>
    name.type === Kind.Identifier &&
    (variableOf(source, name)?.defs ?? []).some(
      ({ node: declared }) =>
        declared.type === Kind.VariableDeclarator &&
        declared.range[1] > node.range[0] &&
        !contains(fn, declared) &&
        enclosingFunction(declared) !== undefined,
    );
  return (
    nodesOf(source, Kind.Identifier, fn).some(isLater) ||
    nodesOf(source, Kind.CallExpression, fn)
      .flatMap(({ callee }) => functionsOf(source, callee))
      .some((callee) => runsTooEarly(source, callee, node, seen))
  );
}

/** Whether the listener can do without the event and the signal that an abort gives it. */
const needsNoEvent = (source: Source, fn: FunctionNode): boolean =>
  parametersOf(fn).length === 0 &&
  (fn.type === Kind.ArrowFunctionExpression || nodesOf(source, Kind.ThisExpression, fn).length === 0);

/** A name of its own for each registration of a block, so that their repairs can all be applied together. */
function listenerName(source: Source, node: Node, block: Node): string {
  const indexAt = (offset: number): number => bisect(registrationsIn(source), (each) => each.node.range[0] >= offset);
  const earlier = indexAt(node.range[0]) - indexAt(block.range[0]);
  return freeName(source, earlier === 0 ? 'onAbort' : `onAbort${earlier + 1}`, block);
}

/** Makes `if (signal.aborted) listener(); else …` of a registration, and `if (!signal.aborted) …` of a bare wait. */
function actAtOnce(source: Source, registration: Registration): Edit[] | undefined {
  const { kind, node, signal, listener } = registration;
  const [statement, accessor] = [statementOf(registration), accessorOf(source, signal)];
  if (!statement?.parent || !accessor) return undefined;
  if (!listener) return kind === 'once' ? prepend(source, statement, [], `if (!${accessor}aborted) `) : undefined;

  const functions = listenersOf(source, registration);
  if (functions.length === 0 || functions.some((fn) => !needsNoEvent(source, fn) || runsTooEarly(source, fn, node)))
    return undefined;
  const gap = statementAround(statement) === statement ? layoutOf(source).semicolon + breakAt(source, statement) : ' ';
  const branch = (name: string): string => `if (${accessor}aborted) ${name}()${gap === ' ' ? '; ' : gap}else `;
  if (!isFunction(listener))
    return isCall(unwrap(listener)) ? undefined : prepend(source, statement, [], branch(textOf(source, listener)));

  // Moving a listener that starts on a line of its own would spoil the indentation of its body.
  const text = textOf(source, listener);
  if (text.includes('\n') && lineOf(source, listener) !== lineOf(source, statement)) return undefined;
  const name = listenerName(source, node, statement.parent);
  return [
    ...prepend(source, statement, [`const ${name} = ${text}`], branch(name)),
    { range: listener.range, text: name },
  ];
}

/** Adds `signal.throwIfAborted()`, where a throw becomes the rejection of a promise. */
function throwFirst(source: Source, registration: Registration): Edit[] | undefined {
  const { node, signal } = registration;
  const [fn, accessor] = [enclosingFunction(node), accessorOf(source, signal)];
  if (!fn || !accessor || fn.async === isExecutor(fn)) return undefined;
  const check = `${accessor}throwIfAborted()`;
  if (!fn.async && fn.body === wrapped(node)) {
    const isBare = /=>\s*$/.test(source.text.slice(fn.range[0], fn.body.range[0]));
    const end = `${layoutOf(source).semicolon} }`;
    return isBare ? [insertAt(fn.body.range[0], `{ ${check}; `), insertAt(fn.body.range[1], end)] : undefined;
  }
  const statement = statementOf(registration);
  return statement && prepend(source, statement, [check]);
}

export const checkMessages = {
  callListener: 'Call the listener at once if the signal has aborted.',
  skipWait: 'Do not wait if the signal has aborted.',
  throwFirst: 'Throw if the signal has aborted.',
};

export const repairCheck = (source: Source, registration: Registration): Suggestions<typeof checkMessages> => [
  ...offer(registration.listener ? 'callListener' : 'skipWait', actAtOnce(source, registration)),
  ...offer('throwFirst', throwFirst(source, registration)),
];
