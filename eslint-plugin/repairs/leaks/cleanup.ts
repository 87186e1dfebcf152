import { settlingUses } from '../../analysis/flow/promises.js';
import type { Duty } from '../../analysis/leaks/duty.js';
import { removalsOf } from '../../analysis/leaks/removals.js';
import { followsAbort } from '../../analysis/model/aborts/abort-tests.js';
import { mayReject } from '../../analysis/model/aborts/rejections.js';
import { annotationOf } from '../../analysis/syntax/annotations.js';
import { perKey, type Query } from '../../analysis/syntax/cache.js';
import { byPosition, ownNodesOf, returnedBy, within } from '../../analysis/syntax/node-index.js';
import { pathOf } from '../../analysis/syntax/paths.js';
import type { Source } from '../../analysis/syntax/source.js';
import { textOf } from '../../analysis/syntax/text.js';
import {
  ancestors,
  callTaking,
  contains,
  enclosingFunction,
  Kind,
  methodOf,
  nameOf,
  stringOf,
  unwrap,
  wrapped,
  type Call,
  type FunctionNode,
  type Node,
} from '../../analysis/syntax/tree.js';
import type { Edit } from '../../rule.js';
import { applied, deletion, endOfStatement, indentOf, insertAt, layoutOf, moved, startsLine } from '../layout.js';
import { mayNeedListener } from './needs.js';

/** A place in the code that runs on every ending of an operation. */
export interface Cleanup {
  /** The statement, or the body of an arrow function, before which a variable that the clean-up reads is declared. */
  from: Node;
  /** Whether the clean-up sees what is declared beside `from`, and runs only once `from` has. */
  follows: boolean;
  /** The edits that make `code` run there. */
  run(code: string): Edit[];
}

const leavingKinds = [Kind.AwaitExpression, Kind.YieldExpression, Kind.ReturnStatement, Kind.ThrowStatement] as const;

/** The places in `fn` at which it waits or may end, in the order of the text. */
export const leavingsOf: Query<FunctionNode, Node[]> = perKey([], (source, fn: FunctionNode): Node[] =>
  [
    ...leavingKinds.flatMap((kind): Node[] => ownNodesOf(source, kind, fn)),
    ...ownNodesOf(source, Kind.ForOfStatement, fn).filter((loop) => loop.await),
  ].sort(byPosition),
);

/** Whether wrapping these statements in a block hides a variable from code outside them. */
function hidesVariables(source: Source, statements: Node[], [start, end]: [number, number]): boolean {
  return statements
    .filter((statement) => statement.type !== Kind.VariableDeclaration || statement.kind !== 'var')
    .flatMap((statement) => source.scopeManager.getDeclaredVariables(statement))
    .some(({ references }) =>
      references.some(({ identifier }) => identifier.range[0] < start || identifier.range[0] >= end),
    );
}

/** A returned promise must be awaited, or `finally` runs before it settles. Nothing where that would change who catches it. */
function awaitsFor(source: Source, fn: FunctionNode, returned: Node[]): Edit[] | undefined {
  const isOwnTry = (node: Node): boolean => node.type === Kind.TryStatement && contains(fn, node);
  const promises = returned.filter((value) => mayBePromise(source, value));
  if (promises.length > 0 && (!fn.async || promises.some((value) => [...ancestors(value)].some(isOwnTry))))
    return undefined;
  return promises.flatMap((value) => {
    const bindsLoosely = [
      Kind.ConditionalExpression,
      Kind.LogicalExpression,
      Kind.TSAsExpression,
      Kind.TSSatisfiesExpression,
      Kind.AssignmentExpression,
      Kind.SequenceExpression,
    ].includes(value.type);
    return bindsLoosely
      ? [insertAt(value.range[0], 'await ('), insertAt(value.range[1], ')')]
      : [insertAt(value.range[0], 'await ')];
  });
}

function mayBePromise(source: Source, value: Node): boolean {
  if (/^(string|number|boolean)( \| (undefined|null))*$/.test(annotationOf(source, pathOf(source, value)) ?? ''))
    return false;
  const { type } = unwrap(value);
  return (
    type === Kind.CallExpression ||
    type === Kind.NewExpression ||
    (type !== Kind.BinaryExpression && mayReject(source, value))
  );
}

/** A `try…finally` around what follows `from` in its block, which must be the function's body or a loop's. */
export function finallyBlock(source: Source, duty: Duty, fn: FunctionNode, from: Node): Cleanup | undefined {
  const siblings: Node[] = from.parent?.type === Kind.BlockStatement ? from.parent.body : [];
  const leavings = leavingsOf(source, fn).filter(({ range }) => range[0] > duty.node.range[0]);
  const rest = siblings.slice(siblings.indexOf(from) + 1);
  const firstIndex = rest.findIndex((statement) => within(leavings, statement).length > 0);
  const statements = rest.slice(firstIndex, rest.findLastIndex(({ type }) => type !== Kind.FunctionDeclaration) + 1);
  const [first, last] = [statements[0], statements.at(-1)];
  if (firstIndex < 0 || !first || !last || leavings.some((node) => contains(from, node) && !followsAbort(source, node)))
    return undefined;

  const range: [number, number] = [first.range[0], endOfStatement(source, last)];
  const returned = returnedBy(source, fn).filter((value) => value.range[0] >= range[0] && value.range[1] <= range[1]);
  const awaits = awaitsFor(source, fn, returned);
  if (
    !awaits ||
    hidesVariables(source, statements, range) ||
    returned.some((value) => mayNeedListener(source, duty, value))
  )
    return undefined;

  // A removal after the last wait is what the `finally` now does.
  const lastWait = Math.max(
    leavings.findLast(({ type }) => type !== Kind.ReturnStatement)?.range[1] ?? 0,
    awaits.at(-1)?.range[0] ?? 0,
  );
  const removals = removalsOf(source, duty).nodes.map((node) => wrapped(node).parent);
  const redundant = statements.filter((statement) => statement.range[0] > lastWait && removals.includes(statement));
  return {
    from,
    follows: true,
    run(code) {
      const { lineEnd, step, semicolon } = layoutOf(source);
      const indent = indentOf(source, first);
      const edits = [...awaits, ...redundant.map((statement) => deletion(source, statement))];
      const body = applied(range, edits, (part) => moved(source, part, '', step));
      const isInline = !startsLine(source, first) && !body.includes('\n') && !body.includes('//');
      const [inner, outer] = isInline ? [' ', ' '] : [lineEnd + indent + step, lineEnd + indent];
      return [{ range, text: `try {${inner}${body.trimEnd()}${outer}} finally {${inner}${code}${semicolon}${outer}}` }];
    },
  };
}

/** `new Promise(…)` takes its type from where it stands. With `.finally` behind it, the type must be written. */
function typeArgumentFor(source: Source, promise: Call): string | undefined {
  if (!layoutOf(source).isTypeScript || promise.typeArguments || promise.type !== Kind.NewExpression) return '';
  const user = wrapped(promise).parent;
  const value = user?.type === Kind.AwaitExpression ? user : promise;
  const holder = wrapped(value).parent;
  const fn = enclosingFunction(promise);
  const isReturned = fn !== undefined && (holder === fn || holder?.type === Kind.ReturnStatement);
  const written = isReturned
    ? fn.returnType?.typeAnnotation
    : holder?.type === Kind.VariableDeclarator
      ? holder.id.typeAnnotation?.typeAnnotation
      : undefined;
  if (!written)
    return isReturned && (callTaking(fn) ?? (fn.parent.type === Kind.VariableDeclarator && fn.parent.id.typeAnnotation))
      ? undefined
      : '';
  if (value !== promise && !isReturned) return `<${textOf(source, written)}>`;
  return written.type === Kind.TSTypeReference &&
    written.typeArguments &&
    textOf(source, written.typeName) === 'Promise'
    ? textOf(source, written.typeArguments)
    : undefined;
}

/** Whether the promise of an executor resolves to something that goes on after it, such as a response. */
export function resolvesToLiveValue(source: Source, duty: Duty, executor: FunctionNode): boolean {
  return settlingUses(source, executor, 'resolve').some((use) => {
    if (use.kind === 'called') return use.call.arguments.some((value) => mayNeedListener(source, duty, value));
    if (use.kind !== 'passed') return false;
    const promise = methodOf(use.call)?.name === 'then' ? methodOf(use.call)?.object : undefined;
    return promise
      ? mayNeedListener(source, duty, promise)
      : /^(get|request)$/.test(nameOf(use.call.callee) ?? '') || stringOf(use.call.arguments[0]) === 'response';
  });
}

/** A `.finally(…)` on the promise that `promise` makes. */
export function finallyCall(source: Source, promise: Call, from: Node): Cleanup | undefined {
  const type = typeArgumentFor(source, promise);
  if (type === undefined) return undefined;
  return {
    from,
    follows: false,
    run: (code) => [
      ...(type ? [insertAt(promise.callee.range[1], type)] : []),
      insertAt(promise.range[1], `.finally(() => ${code})`),
    ],
  };
}
