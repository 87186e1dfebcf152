// Makes a hand-made sleep end on abort. It keeps the global `setTimeout`, which works in browsers and under fake timers.
//
//   await new Promise((resolve) => setTimeout(resolve, ms));   // gets a listener that clears the timer and rejects

import { timerOf } from '../analysis/model/work/sleeps.js';
import { globalOf } from '../analysis/syntax/imports.js';
import { nodesOf } from '../analysis/syntax/node-index.js';
import type { Source } from '../analysis/syntax/source.js';
import { textOf } from '../analysis/syntax/text.js';
import { isFunction, Kind, nameOf, unwrap, type Call, type FunctionNode, type Node } from '../analysis/syntax/tree.js';
import type { Edit } from '../rule.js';
import { freeName, indentOf, insertAt, layoutOf } from './layout.js';
import { isCheckedNext } from './safety/abort-answers.js';
import { endingEarly } from './safety/abort-effects.js';
import type { Operation } from './safety/operation.js';
import { Obstacle, type Plan } from './safety/plan.js';
import { Rejection } from './safety/rejections.js';
import { checkOf, withDot, type Spelling } from './signals.js';

/** The one expression of a function that does nothing else. */
function onlyExpressionOf({ body }: FunctionNode): Node | undefined {
  if (body.type !== Kind.BlockStatement) return unwrap(body);
  const [statement, ...others] = body.body;
  return statement?.type === Kind.ExpressionStatement && others.length === 0 ? statement.expression : undefined;
}

/** The timer of a sleep that does nothing but resolve, with no value. */
function plainTimerOf(source: Source, promise: Call, executor: FunctionNode): Call | undefined {
  const timer = timerOf(source, promise);
  const [callback, delay, ...values] = timer?.arguments ?? [];
  const called = isFunction(callback) ? onlyExpressionOf(callback) : undefined;
  const resolver = called?.type === Kind.CallExpression && called.arguments.length === 0 ? called.callee : callback;
  const isPlain =
    timer &&
    onlyExpressionOf(executor) === timer &&
    globalOf(source, timer.callee) === 'setTimeout' &&
    globalOf(source, promise.callee) === 'Promise' &&
    resolver?.type === Kind.Identifier &&
    resolver.name === nameOf(executor.params[0] ?? executor) &&
    delay &&
    values.length === 0;
  return isPlain ? timer : undefined;
}

/** `isQuiet` ends the sleep early on abort, where the other form rejects. */
function abortableSleep(source: Source, promise: Node, spelling: Spelling, isQuiet: boolean): Edit[] | undefined {
  const [executor] = promise.type === Kind.NewExpression ? promise.arguments : [];
  if (promise.type !== Kind.NewExpression || !isFunction(executor)) return undefined;
  const timer = plainTimerOf(source, promise, executor);
  const delay = timer?.arguments[1];
  if (!timer || !delay) return undefined;

  const { lineEnd, step, semicolon, isTypeScript, quoted } = layoutOf(source);
  const isUsed = (name: string): boolean => nodesOf(source, Kind.Identifier, delay).some((each) => each.name === name);
  const [resolve, reject, onAbort, handle] = ['resolve', 'reject', 'onAbort', 'timer'].map((name) =>
    isUsed(name) ? freeName(source, name, executor) : name,
  ) as [string, string, string, string];
  const signal = withDot(spelling);
  const comments = (source.ast.comments ?? []).filter(
    ({ range }) =>
      range[0] >= executor.range[0] &&
      range[1] <= executor.range[1] &&
      (range[1] <= delay.range[0] || range[0] >= delay.range[1]),
  );
  const removal = `${signal}removeEventListener(${quoted('abort')}, ${onAbort})`;
  const block = (...statements: string[]): string[] => statements.map((each) => step + each + semicolon);
  const lines = [
    ...comments.map(({ range }) => source.text.slice(...range)),
    (isQuiet ? `if (${signal}aborted) return ${resolve}()` : checkOf(spelling)) + semicolon,
    `const ${onAbort} = () => {`,
    ...block(`clearTimeout(${handle})`, isQuiet ? `${resolve}()` : `${reject}(${signal}reason)`),
    `}${semicolon}`,
    `const ${handle} = ${textOf(source, timer.callee)}(() => {`,
    ...block(removal, `${resolve}()`),
    `}, ${textOf(source, delay)})${semicolon}`,
    `${signal}addEventListener(${quoted('abort')}, ${onAbort}, { once: true })${semicolon}`,
  ];
  const indent = indentOf(source, executor);
  const text = [
    `(${isQuiet ? resolve : `${resolve}, ${reject}`}) => {`,
    ...lines.map((line) => indent + step + line),
    `${indent}}`,
  ];
  return [
    ...spelling.edits,
    ...(isTypeScript && !promise.typeArguments ? [insertAt(promise.callee.range[1], '<void>')] : []),
    { range: executor.range, text: text.join(lineEnd) },
  ];
}

/** Nothing where the promise is not a plain sleep that is written in place. */
export function planForSleep(operation: Operation, promise: Node, spelling: Spelling): Plan | undefined {
  const { source } = operation;
  // A field may hold another signal by the time that the timer fires, and the listener would stay on the first.
  if (operation.signalFrom === 'itself' && spelling.text.includes('.'))
    return new Obstacle(
      `\`${spelling.text}\` may hold another signal by the time that the sleep ends.`,
      'Keep the signal in a constant before the sleep.',
    );
  const plan = new Rejection(operation, promise).of(promise);
  const isQuiet = plan instanceof Obstacle && isCheckedNext(source, promise);
  const edits = abortableSleep(source, promise, spelling, isQuiet);
  if (!edits) return undefined;
  if (isQuiet) return endingEarly(operation, promise) ?? edits;
  return plan instanceof Obstacle ? plan : [...plan, ...edits];
}
