import { promiseExecutedBy } from '../../analysis/flow/callers.js';
import { levelsAround, roundAround } from '../../analysis/flow/operations.js';
import { isRace, promiseUses } from '../../analysis/flow/promises.js';
import type { Duty, Ending } from '../../analysis/leaks/duty.js';
import type { NearMiss } from '../../analysis/leaks/removals.js';
import type { Verdict } from '../../analysis/leaks/verdicts.js';
import { flagOf } from '../../analysis/model/aborts/registrations.js';
import { mentionsIn, resolve } from '../../analysis/syntax/paths.js';
import type { Source } from '../../analysis/syntax/source.js';
import { textOf } from '../../analysis/syntax/text.js';
import {
  ancestors,
  contains,
  enclosingFunction,
  isCall,
  isFunction,
  isLoop,
  Kind,
  unwrap,
  wrapped,
  type Call,
  type FunctionNode,
  type Node,
} from '../../analysis/syntax/tree.js';
import type { Edit } from '../../rule.js';
import {
  applied,
  breakAt,
  endOfStatement,
  freeName,
  indentOf,
  insertAt,
  insertBefore,
  layoutOf,
  moved,
  statementAround,
} from '../layout.js';
import { offer, type Suggestions } from '../suggestion.js';
import { finallyBlock, finallyCall, leavingsOf, resolvesToLiveValue, type Cleanup } from './cleanup.js';
import { mayNeedListener } from './needs.js';
import { namedListener, removalOf, type Removal } from './removal.js';

/** The statement that does nothing but register, or the body of an executor that does nothing else. */
function statementOf(duty: Duty): Node | undefined {
  const { parent } = wrapped(duty.node);
  if (isFunction(parent) && promiseExecutedBy(parent)) return wrapped(duty.node);
  if (parent?.type === Kind.VariableDeclarator)
    return parent.parent.declarations.length === 1 ? parent.parent : undefined;
  return parent?.type === Kind.ExpressionStatement ? parent : undefined;
}

const hasLoopBetween = (inner: Node, outer: Node): boolean =>
  [...ancestors(inner)].some((above) => isLoop(above) && contains(outer, above));

/** Declares something before a statement, or before the body of an arrow function, which then gets braces. */
function declareBefore(source: Source, from: Node, code: string, inner: Edit[]): Edit[] | undefined {
  const arrow = from.parent;
  if (!isFunction(arrow)) return [insertBefore(source, from, code), ...inner];
  const start = source.text.lastIndexOf('=>', from.range[0]) + 2;
  if (source.text.slice(start, from.range[0]).trim() !== '') return undefined;
  const { lineEnd, step, semicolon } = layoutOf(source);
  const indent = indentOf(source, arrow);
  const shift = indentOf(source, from) === indent ? step : '';
  const body = applied(
    from.range,
    inner.map((edit) => ({ ...edit, text: edit.text.replaceAll(/\n(?=[^\r\n])/g, `\n${shift}`) })),
    (part) => moved(source, part, '', shift),
  );
  const lines = [
    ' {',
    `${indent + step}${code}${semicolon}`,
    `${indent + step}return ${body}${semicolon}`,
    `${indent}}`,
  ];
  return [{ range: [start, from.range[1]], text: lines.join(lineEnd) }];
}

/** The edits at the registration: its listener gets a name, and `after` runs behind it. A lone branch or body gets braces. */
function editsAround(source: Source, statement: Node, { declaration, edits }: Removal, after?: string): Edit[] {
  const { lineEnd, step, semicolon } = layoutOf(source);
  if (statementAround(statement) === statement) {
    const gap = breakAt(source, statement);
    const end = gap === ' ' ? statement.range[1] : endOfStatement(source, statement);
    const joint = gap === ' ' && !textOf(source, statement).endsWith(';') ? ';' : '';
    return [
      ...(declaration ? [insertBefore(source, statement, declaration(indentOf(source, statement)))] : []),
      ...edits,
      ...(after === undefined ? [] : [insertAt(end, `${joint}${gap}${after}${gap === ' ' ? ';' : semicolon}`)]),
    ];
  }
  const indent = indentOf(source, statement.parent ?? statement);
  const inner = indent + step;
  const registration = applied(statement.range, edits, (part) =>
    moved(source, part, indentOf(source, statement), inner),
  );
  const lines = [
    ...(declaration ? [declaration(inner) + semicolon] : []),
    registration + (isFunction(statement.parent) ? semicolon : ''),
    ...(after === undefined ? [] : [after + semicolon]),
  ];
  const gap = /\s*$/.exec(source.text.slice(statement.parent?.range[0], statement.range[0]))?.[0] ?? '';
  const followsComment =
    gap.includes('\n') &&
    /\/\/.*$/.test(source.text.slice(statement.parent?.range[0], statement.range[0] - gap.length));
  const start = statement.range[0] - (followsComment ? 0 : gap.length);
  return [
    {
      range: [start, statement.range[1]],
      text: [followsComment ? '{' : ' {', ...lines.map((line) => inner + line), `${indent}}`].join(lineEnd),
    },
  ];
}

/** Makes a clean-up undo the registration: by name where it can see the listener, else through a variable set beside it. */
function undoneIn(source: Source, duty: Duty, cleanup: Cleanup, scope: Node): Edit[] | undefined {
  const statement = statementOf(duty);
  const isBeside = cleanup.follows && statement === cleanup.from;
  const removal = removalOf(source, duty, scope, !isBeside);
  const isParenthesized = isFunction(statement?.parent) && statement.parent.range[1] !== statement.range[1];
  if (!statement || !removal || isParenthesized || hasLoopBetween(duty.node, cleanup.from)) return undefined;
  if (isBeside) return [...editsAround(source, statement, removal), ...cleanup.run(removal.code)];
  const name = freeName(source, 'stopListening', scope);
  const inner = editsAround(source, statement, removal, `${name} = () => ${removal.code}`);
  const declaration = `let ${name}${layoutOf(source).isTypeScript ? ': (() => void) | undefined' : ''}`;
  return declareBefore(source, cleanup.from, declaration, [...inner, ...cleanup.run(`${name}?.()`)]);
}

/** The statement around a node, or the body of the arrow function that has none. */
const placeOf = (node: Node): Node | undefined => statementAround(node) ?? enclosingFunction(node)?.body;

function repairOfFunction(source: Source, duty: Duty, fn: FunctionNode): Edit[] | undefined {
  const isOuterBlock = (block: Node | undefined): boolean =>
    block === fn.body || (block?.type === Kind.BlockStatement && isLoop(block.parent));
  const from = [...ancestors(duty.node)].find(({ parent }) => isOuterBlock(parent));
  // What a loop that does not wait has registered, such as a relay for each of a list, must outlast the round.
  if (!from || (from.parent !== fn.body && !roundAround(source, duty.node))) return undefined;
  const cleanup = finallyBlock(source, duty, fn, from);
  return cleanup && undoneIn(source, duty, cleanup, fn);
}

/** `events.once` can only be called off through a signal of its own. */
function repairOfOnce(source: Source, duty: Duty, cleanup: Cleanup, scope: Node): Edit[] | undefined {
  const last = isCall(duty.node) && !duty.options ? duty.node.arguments.at(-1) : undefined;
  if (!last) return undefined;
  const name = freeName(source, 'raced', scope);
  return declareBefore(source, cleanup.from, `const ${name} = new AbortController()`, [
    insertAt(last.range[1], `, { signal: ${name}.signal }`),
    ...cleanup.run(`${name}.abort()`),
  ]);
}

function repairOfRace(source: Source, duty: Duty, promise: Node, race: Call): Edit[] | undefined {
  const [from, fn] = [placeOf(promise), enclosingFunction(promise)];
  const list = race.arguments[0] && resolve(source, race.arguments[0]);
  if (
    !from?.parent ||
    !fn ||
    enclosingFunction(race) !== fn ||
    !contains(from.parent, race) ||
    list?.type !== Kind.ArrayExpression
  )
    return undefined;
  // The race must be the only use of the promise, and come once and surely after it.
  const isOnlyUse = promiseUses(source, promise).filter(({ kind }) => kind !== 'read').length === 1;
  const mayLeaveFirst = leavingsOf(source, fn).some(
    ({ range }) => range[0] > promise.range[1] && range[1] < race.range[0],
  );
  if (
    !isOnlyUse ||
    mayLeaveFirst ||
    placeOf(race)?.parent !== from.parent ||
    hasLoopBetween(race, placeOf(race) ?? race)
  )
    return undefined;
  const others = list.elements.filter(
    (each) => each && !contains(each, promise) && !mentionsIn(source, each).some(({ root }) => root === promise),
  );
  const cleanup = others.some((each) => each && mayNeedListener(source, duty, each))
    ? undefined
    : finallyCall(source, race, from);
  return (
    cleanup && (duty.kind === 'once' ? repairOfOnce(source, duty, cleanup, fn) : undoneIn(source, duty, cleanup, fn))
  );
}

/** Edits that remove the listener on every ending, where the operation has a shape that allows it. */
function repairOfEnding(source: Source, duty: Duty, ending: Ending): Edit[] | undefined {
  const [level] = levelsAround(source, duty.node);
  if (!level || ending.kind === 'early') return undefined;
  const promise = duty.kind === 'once' ? duty.node : promiseExecutedBy(level.fn);
  if (!promise) return level.fn.async || level.fn.generator ? repairOfFunction(source, duty, level.fn) : undefined;
  if (ending.kind === 'race')
    return isCall(ending.node) && isRace(ending.node) ? repairOfRace(source, duty, promise, ending.node) : undefined;

  const from = placeOf(promise);
  const settlesItself = ending.kind !== 'result' && isCall(promise) && duty.kind !== 'once' && !level.fn.async;
  const cleanup =
    from && settlesItself && !resolvesToLiveValue(source, duty, level.fn)
      ? finallyCall(source, promise, from)
      : undefined;
  return cleanup && undoneIn(source, duty, cleanup, enclosingFunction(promise) ?? source.ast);
}

/** Edits that make a removal match its registration. */
function repairOfNearMiss(source: Source, duty: Duty, { cause, call }: NearMiss): Edit[] | undefined {
  const [first, second, third] = call.arguments;
  if (!first || !duty.listener) return undefined;
  if (cause === 'noEventName') return [insertAt(first.range[0], "'abort', ")];
  if (cause === 'otherEvent') return [{ range: first.range, text: "'abort'" }];
  if (!second || cause === 'otherSignal') return undefined;
  if (cause === 'otherCapture') {
    return [
      {
        range: [second.range[1], (third ?? second).range[1]],
        text: flagOf(source, duty.options, 'capture') ? ', { capture: true }' : '',
      },
    ];
  }
  const statement = statementOf(duty);
  const isCopy = textOf(source, second) === textOf(source, duty.listener) && unwrap(second).type !== Kind.Identifier;
  const named =
    isCopy && statement?.parent && statementAround(statement) === statement && contains(statement.parent, call)
      ? namedListener(source, duty, statement.parent)
      : undefined;
  return named && statement && [...editsAround(source, statement, named), { range: second.range, text: named.code }];
}

export const leakMessages = {
  removeOnEveryEnding: 'Remove the listener on every ending.',
  matchTheRegistration: 'Make the removal match the registration.',
};

export function repairLeak(source: Source, duty: Duty, verdict: Verdict): Suggestions<typeof leakMessages> {
  if (verdict.kind === 'missed') return offer('matchTheRegistration', repairOfNearMiss(source, duty, verdict.nearMiss));
  return 'ending' in verdict ? offer('removeOnEveryEnding', repairOfEnding(source, duty, verdict.ending)) : [];
}
