// Finds, or makes, a place in the code that runs on every ending of an operation: a `finally` block or a `.finally` call.

import { settlingUses } from '../../analysis/flow/promises.js';
import type { Duty } from '../../analysis/leaks/duty.js';
import { removalsOf } from '../../analysis/leaks/removals.js';
import { followsAbort } from '../../analysis/model/aborts/abort-tests.js';
import { mayReject } from '../../analysis/model/aborts/rejections.js';
import { isPrimitiveText } from '../../analysis/model/signals/written-types.js';
import { returnedBy, within } from '../../analysis/syntax/node-index.js';
import type { Source } from '../../analysis/syntax/source.js';
import { lineOf, textOf } from '../../analysis/syntax/text.js';
import {
  ancestors,
  callTaking,
  contains,
  enclosingFunction,
  isFunction,
  isLoop,
  Kind,
  suspends,
  unwrap,
  wrapped,
  type Call,
  type FunctionNode,
  type Node,
} from '../../analysis/syntax/tree.js';
import { askAboutType } from '../../analysis/syntax/type-checker.js';
import type { Edit } from '../../rule.js';
import {
  applied,
  deletion,
  endOfStatement,
  indentOf,
  insertAt,
  insertFirst,
  layoutOf,
  moved,
  startOfStatement,
  startsLine,
} from '../layout.js';
import { earlyExitsOf, isJump } from '../safety/early-exits.js';
import { isPlainData } from '../safety/plain-data.js';
import { Obstacle } from '../safety/plan.js';
import type { Span } from './listener-context.js';
import { hasRemovalAround, whyStillNeeded } from './needs.js';

/** A place in the code that runs on every ending of an operation. */
export interface Cleanup {
  /** The statement, or the body of an arrow function, before which a variable that the clean-up reads is declared. */
  from: Node;
  /** Whether the clean-up sees what is declared beside `from`, and runs only once `from` has. */
  follows: boolean;
  /** The edits that make `code` run there. */
  run(code: string): Edit[];
}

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
  if (isPlainData(source, value)) return false;
  const { type } = unwrap(value);
  return (
    type === Kind.CallExpression ||
    type === Kind.NewExpression ||
    (type !== Kind.BinaryExpression && mayReject(source, value))
  );
}

/** Whether a node is a `break` that goes no further than the end of a `switch` within `statement`. */
function endsCase(node: Node, statement: Node): boolean {
  const target = [...ancestors(node)].find((above) => above.type === Kind.SwitchStatement || isLoop(above));
  return node.type === Kind.BreakStatement && !node.label && target !== undefined && contains(statement, target);
}

/** Whether a node is in another branch of an `if` or a `switch` than the registration, and so cannot run after it. */
const isInOtherBranch = (node: Node, registration: Node): boolean =>
  [...ancestors(registration)].some((above) => {
    if (above.type === Kind.IfStatement)
      return above.alternate !== null && contains(above.consequent, registration) && contains(above.alternate, node);
    return (
      above.type === Kind.SwitchCase &&
      above.consequent.at(-1)?.type === Kind.BreakStatement &&
      contains(above.parent, node) &&
      !contains(above, node)
    );
  });

/** The statements up to the removal that is among them, so that the edit is small, or all where that would hide a variable. */
function toWrap(source: Source, statements: Node[], removals: Node[]): Node[] {
  const upTo = (index: number): Node[] => statements.slice(0, index + 1);
  const few = upTo(statements.findIndex((each) => removals.includes(each)));
  const [first, last] = [few[0], few.at(-1)];
  return first && last && first !== last && !hidesVariables(source, few, [first.range[0], last.range[1]])
    ? few
    : upTo(statements.findLastIndex(({ type }) => type !== Kind.FunctionDeclaration));
}

/** Whether a statement goes straight out of the `enclosed` ones, with no wait and no `catch` on its way. */
function leavesAtOnce(statement: Node, waits: number[], enclosed: Node[]): boolean {
  const around = [...ancestors(statement)].filter((above) => enclosed.some((each) => contains(each, above)));
  const isHeld = around.some(
    (above) =>
      isFunction(above) ||
      (above.type === Kind.TryStatement && (above.finalizer !== null || contains(above.block, statement))) ||
      (isJump(statement) && (isLoop(above) || above.type === Kind.SwitchStatement)),
  );
  const isExit = isJump(statement) || statement.type === Kind.ReturnStatement || statement.type === Kind.ThrowStatement;
  return isExit && !isHeld && !waits.some((at) => at >= statement.range[0] && at < statement.range[1]);
}

/** A `try…finally` around what follows `from` in its block, which must be the function's body or a loop's. */
export function finallyBlock(source: Source, duty: Duty, fn: FunctionNode, from: Node): Cleanup | Obstacle | undefined {
  const siblings: Node[] = from.parent?.type === Kind.BlockStatement ? from.parent.body : [];
  const exits = earlyExitsOf(source, fn).filter(({ range }) => range[0] > duty.node.range[0]);
  const rest = siblings.slice(siblings.indexOf(from) + 1);
  const firstIndex = rest.findIndex((statement) => within(exits, statement).length > 0);
  const removals = removalsOf(source, duty)
    .nodes.flatMap((node) => wrapped(node).parent ?? [])
    .filter(({ type }) => type === Kind.ExpressionStatement);
  const statements = toWrap(source, rest.slice(firstIndex), removals);
  const [first, last] = [statements[0], statements.at(-1)];
  const leavesFirst = (node: Node): boolean =>
    contains(from, node) && !followsAbort(source, node) && !endsCase(node, from) && !isInOtherBranch(node, duty.node);
  if (firstIndex < 0 || !first || !last || exits.some(leavesFirst)) return undefined;

  const range: [number, number] = [startOfStatement(source, first), endOfStatement(source, last)];
  const returned = returnedBy(source, fn).filter((value) => value.range[0] >= range[0] && value.range[1] <= range[1]);
  const awaits = awaitsFor(
    source,
    fn,
    returned.filter((value) => !hasRemovalAround(source, duty, value)),
  );
  const need = whyStillNeeded(source, duty, { fn });
  if (need) return need;
  const guard = statements.find(
    (each) =>
      each !== first && each.type === Kind.TryStatement && removals.some(({ parent }) => parent === each.finalizer),
  );
  if (guard)
    return new Obstacle(
      `The \`finally\` of the \`try\` at line ${lineOf(source, guard)} undoes it already, but the function can leave before that \`try\`.`,
      `Start that \`try\` at line ${lineOf(source, first)}.`,
    );
  if (!awaits)
    return new Obstacle(
      'A promise is returned from within a `try`, and to await it there would change who catches its failure.',
      'Write `return await` there, if the `catch` is meant to get that failure.',
    );
  if (hidesVariables(source, statements, range))
    return new Obstacle(
      'A `try` around the rest would hide a variable from code that uses it.',
      'Declare that variable before the first wait.',
    );

  // A removal after which nothing waits is what the `finally` now does.
  const waits = [...exits.filter(suspends).map(({ range }) => range[0]), ...awaits.map(({ range }) => range[0])];
  const redundant = removals.filter((removal) => {
    const block: Node[] = removal.parent?.type === Kind.BlockStatement ? removal.parent.body : [];
    const next = block[block.indexOf(removal) + 1];
    const isLast = statements.includes(removal)
      ? waits.every((at) => at < removal.range[0] || at > range[1])
      : next !== undefined && leavesAtOnce(next, waits, statements);
    return isLast && removal.range[0] > range[0] && removal.range[1] <= range[1];
  });
  return {
    from,
    follows: true,
    run(code) {
      const { lineEnd, step, semicolon } = layoutOf(source);
      const indent = indentOf(source, first);
      const deletions = redundant.map((statement) => deletion(source, statement));
      if (first.type === Kind.TryStatement && statements.every((each) => each === first || redundant.includes(each))) {
        if (first.finalizer) return [...awaits, ...deletions, ...insertFirst(source, first.finalizer, code)];
        const lines = textOf(source, first).includes('\n') ? [lineEnd + indent + step, lineEnd + indent] : [' ', ' '];
        return [...awaits, ...deletions, insertAt(first.range[1], ` finally {${lines.join(code + semicolon)}}`)];
      }
      const body = applied(range, [...awaits, ...deletions], (part) => moved(source, part, '', step));
      const isInline = !startsLine(source, first) && !body.includes('\n') && !body.includes('//');
      const [inner, outer] = isInline ? [' ', ' '] : [lineEnd + indent + step, lineEnd + indent];
      return [{ range, text: `try {${inner}${body.trimEnd()}${outer}} finally {${inner}${code}${semicolon}${outer}}` }];
    },
  };
}

/** The type that a promise's place expects of it, as written there. */
function expectedTypeOf(promise: Call): { written?: Node; isAwaited: boolean; isFree: boolean } {
  const user = wrapped(promise).parent;
  const isAwaited = user?.type === Kind.AwaitExpression;
  const holder = wrapped(isAwaited ? user : promise).parent;
  const fn = enclosingFunction(promise);
  if (fn && (holder === fn || holder?.type === Kind.ReturnStatement)) {
    const isInferred = !callTaking(fn) && !(fn.parent.type === Kind.VariableDeclarator && fn.parent.id.typeAnnotation);
    return { written: fn.returnType?.typeAnnotation, isAwaited: false, isFree: isInferred };
  }
  const written = holder?.type === Kind.VariableDeclarator ? holder.id.typeAnnotation?.typeAnnotation : undefined;
  const isFree = holder?.type === Kind.VariableDeclarator || holder?.type === Kind.ExpressionStatement;
  return { written, isAwaited, isFree: isFree && wrapped(promise) === promise };
}

/** `new Promise(…)` takes its type from where it stands. With `.finally` behind it, the type must be written. */
function typeArgumentFor(source: Source, promise: Node): string | undefined {
  if (!layoutOf(source).isTypeScript || promise.type !== Kind.NewExpression || promise.typeArguments) return '';
  const { written, isAwaited, isFree } = expectedTypeOf(promise);
  if (written && isAwaited) return `<${textOf(source, written)}>`;
  if (written?.type === Kind.TSTypeReference && written.typeArguments && textOf(source, written.typeName) === 'Promise')
    return textOf(source, written.typeArguments);
  if (!written && isFree) return '';

  // Only a keyword is sure to mean the same type wherever it is written.
  const checked = askAboutType(source, promise, (checker, type) =>
    checker.typeToString(checker.getAwaitedType(type) ?? type),
  );
  if (checked !== undefined)
    return checked === 'void' || checked === 'unknown' || isPrimitiveText(checked) ? `<${checked}>` : undefined;
  const [executor] = promise.arguments;
  const uses = isFunction(executor) ? settlingUses(source, executor, 'resolve') : [];
  return uses.some((use) => use.kind === 'called' && use.call.arguments.length === 0) ? '<void>' : undefined;
}

/** A `.finally(…)` on the promise that ends a span. */
export function finallyCall(
  source: Source,
  duty: Duty,
  span: Span,
  promise: Node,
  from: Node,
): Cleanup | Obstacle | undefined {
  const type = typeArgumentFor(source, promise);
  const need = whyStillNeeded(source, duty, span);
  if (need) return need;
  if (type === undefined)
    return new Obstacle(
      'With `.finally` behind it, the promise would lose its type.',
      'Write the type, as in `new Promise<Result>(…)`.',
    );
  return {
    from,
    follows: promise.range[0] > duty.node.range[1] && contains(from, duty.node) && !contains(from, promise),
    run: (code) => [
      ...(type && promise.type === Kind.NewExpression ? [insertAt(promise.callee.range[1], type)] : []),
      insertAt(promise.range[1], `.finally(() => ${code})`),
    ],
  };
}
