// Removes a listener on every ending of its operation, or makes a removal match its registration.
//
//   signal.addEventListener('abort', () => job.cancel());
//   return await job.done;   // gets a `try…finally` that removes the listener

import { promiseExecutedBy } from '../../analysis/flow/callers.js';
import { levelsAround, roundAround } from '../../analysis/flow/operations.js';
import { chainedOn, isDeferred, isRace, promiseUses, settlingUses } from '../../analysis/flow/promises.js';
import { usesOf } from '../../analysis/flow/uses.js';
import type { Duty, Ending } from '../../analysis/leaks/duty.js';
import type { NearMiss } from '../../analysis/leaks/removals.js';
import type { Verdict } from '../../analysis/leaks/verdicts.js';
import { answersAbort, flagOf } from '../../analysis/model/aborts/registrations.js';
import { globalOf } from '../../analysis/syntax/imports.js';
import { pathOf, resolve, rootNode } from '../../analysis/syntax/paths.js';
import type { Source } from '../../analysis/syntax/source.js';
import { textOf } from '../../analysis/syntax/text.js';
import {
  ancestors,
  contains,
  enclosingFunction,
  isCall,
  isCallTo,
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
import { platform } from '../../known-apis/platform.js';
import type { Edit } from '../../rule.js';
import {
  applied,
  freeName,
  indentOf,
  insertAfter,
  insertAt,
  insertBefore,
  layoutOf,
  moved,
  placeOf,
  putBefore,
  statementAround,
} from '../layout.js';
import { earlyExitsOf } from '../safety/early-exits.js';
import { noEdit, Obstacle, type Plan } from '../safety/plan.js';
import { offer, type Suggestions } from '../suggestion.js';
import { finallyBlock, finallyCall, type Cleanup } from './cleanup.js';
import { resultReachesWork } from './needs.js';
import { namedListener, removalOf, type Removal } from './removal.js';

/** The statement that does nothing but register, or the body of an executor that does nothing else. */
function statementOf(duty: Duty): Node | undefined {
  const { parent } = wrapped(duty.node);
  if (isFunction(parent) && promiseExecutedBy(parent)) return wrapped(duty.node);
  if (parent?.type === Kind.VariableDeclarator)
    return parent.parent.declarations.length === 1 ? parent.parent : undefined;
  return parent?.type === Kind.ExpressionStatement ? parent : undefined;
}

const addsMany = new Obstacle(
  'A loop adds a listener in each round, so one removal would not do.',
  'Add them with the option `{ signal }` of one controller, and abort that in a `finally`.',
);

const hasLoopBetween = (inner: Node, outer: Node): boolean =>
  [...ancestors(inner)].some((above) => isLoop(above) && contains(outer, above));

/** The edits at the registration: its listener gets a name, and `after` runs behind it. A lone branch or body gets braces. */
function editsAround(source: Source, statement: Node, { declarations, edits }: Removal, after?: string): Edit[] {
  const { lineEnd, step, semicolon } = layoutOf(source);
  if (statementAround(statement) === statement) {
    return [
      ...declarations(indentOf(source, statement)).map((code) => insertBefore(source, statement, code)),
      ...edits,
      ...(after === undefined ? [] : [insertAfter(source, statement, after)]),
    ];
  }
  const indent = indentOf(source, statement.parent ?? statement);
  const inner = indent + step;
  const registration = applied(statement.range, edits, (part) =>
    moved(source, part, indentOf(source, statement), inner),
  );
  const lines = [
    ...declarations(inner).map((code) => code + semicolon),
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
function undoneIn(source: Source, duty: Duty, cleanup: Cleanup | Obstacle, scope: Node): Plan | undefined {
  if (cleanup instanceof Obstacle) return cleanup;
  const statement = statementOf(duty);
  const isBeside = cleanup.follows && statement === cleanup.from;
  const removal = removalOf(source, duty, scope, !isBeside);
  const isParenthesized = isFunction(statement?.parent) && statement.parent.range[1] !== statement.range[1];
  if (hasLoopBetween(duty.node, cleanup.from)) return addsMany;
  if (!statement || !removal || isParenthesized) return undefined;
  if (isBeside) return [...editsAround(source, statement, removal), ...cleanup.run(removal.code)];
  const name = freeName(source, 'stopListening', scope);
  const inner = editsAround(source, statement, removal, `${name} = () => ${removal.code}`);
  const declaration = `let ${name}${layoutOf(source).isTypeScript ? ': (() => void) | undefined' : ''}`;
  return putBefore(source, cleanup.from, [declaration], [...inner, ...cleanup.run(`${name}?.()`)]);
}

function repairOfFunction(source: Source, duty: Duty, fn: FunctionNode): Plan | undefined {
  const isOuterBlock = (block: Node | undefined): boolean =>
    block === fn.body || (block?.type === Kind.BlockStatement && isLoop(block.parent));
  const from = [...ancestors(duty.node)].find(({ parent }) => isOuterBlock(parent));
  // What a loop that does not wait has registered, such as a relay for each of a list, must outlast the round.
  if (!from) return undefined;
  if (from.parent !== fn.body && !roundAround(source, duty.node)) return addsMany;
  const cleanup = finallyBlock(source, duty, fn, from);
  return cleanup && undoneIn(source, duty, cleanup, fn);
}

/** `events.once` can only be called off through a signal of its own. */
function repairOfOnce(source: Source, duty: Duty, cleanup: Cleanup | Obstacle, scope: Node): Plan | undefined {
  if (cleanup instanceof Obstacle) return cleanup;
  const last = isCall(duty.node) && !duty.options ? duty.node.arguments.at(-1) : undefined;
  if (!last) return undefined;
  const name = freeName(source, 'raced', scope);
  return putBefore(
    source,
    cleanup.from,
    [`const ${name} = new AbortController()`],
    [insertAt(last.range[1], `, { signal: ${name}.signal }`), ...cleanup.run(`${name}.abort()`)],
  );
}

function repairOfRace(source: Source, duty: Duty, promise: Node, race: Call): Plan | undefined {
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
  const mayLeaveFirst = earlyExitsOf(source, fn).some(
    ({ range }) => range[0] > promise.range[1] && range[1] < race.range[0],
  );
  if (
    !isOnlyUse ||
    mayLeaveFirst ||
    placeOf(race)?.parent !== from.parent ||
    hasLoopBetween(race, placeOf(race) ?? race)
  )
    return undefined;
  const cleanup = finallyCall(source, duty, { fn, promise: race }, race, from);
  return (
    cleanup && (duty.kind === 'once' ? repairOfOnce(source, duty, cleanup, fn) : undoneIn(source, duty, cleanup, fn))
  );
}

/** Whether a value is a promise and nothing more, so that the one that `.finally` gives can stand in for it. */
function isPlainPromise(source: Source, node: Node): boolean {
  if (isCall(node) && isCallTo(node, platform.continuation)) return true;
  return askAboutType(source, node, (_, type) => type.getSymbol()?.name === 'Promise') === true;
}

/** For a function that is not `async`, and ends by returning a promise. */
export function finallyOnResult(source: Source, duty: Duty, fn: FunctionNode): Cleanup | Obstacle | undefined {
  const from = [...ancestors(duty.node)].find(({ parent }) => parent === fn.body);
  const [last, ...others] = earlyExitsOf(source, fn).filter(({ range }) => range[0] > duty.node.range[0]);
  const promise = last?.type === Kind.ReturnStatement && last.parent === fn.body ? last.argument : undefined;
  const isTight = promise && [Kind.Identifier, Kind.MemberExpression, Kind.CallExpression].includes(promise.type);
  if (!from || !isTight || others.length > 0) return undefined;
  const path = pathOf(source, promise);
  const maker = path.keys.join() === 'promise' ? rootNode(path) : undefined;
  const isOwnDeferred = isDeferred(maker) && contains(fn, maker);
  if (!isOwnDeferred && !isPlainPromise(source, promise)) return undefined;
  return finallyCall(source, duty, isOwnDeferred ? { fn, promise, maker } : { fn }, promise, from);
}

function repairOfResult(source: Source, duty: Duty, fn: FunctionNode): Plan | undefined {
  const cleanup = finallyOnResult(source, duty, fn);
  return cleanup
    ? undoneIn(source, duty, cleanup, fn)
    : new Obstacle(
        'The function is not seen to wait for the work, so it has no place at which the listener could be removed.',
        'Remove it where the work ends, or return a function that does. To make one signal of two, use `AbortSignal.any`.',
      );
}

const mayNeverSettle = new Obstacle(
  'The promise may never settle, so a `finally` on it may never run.',
  'Hand out a way to remove the listener, and call that where the work ends.',
);

/** Edits that remove the listener on every ending, where the operation has a shape that allows it. */
export function removalOnEveryEnding(source: Source, duty: Duty, ending?: Ending): Plan | undefined {
  const [level] = levelsAround(source, duty.node);
  if (!level) return undefined;
  if (ending?.kind === 'early')
    return new Obstacle(
      'The work can finish, and clean up, before the listener is added.',
      'Add the listener before the work starts.',
    );
  const promise = duty.kind === 'once' ? duty.node : promiseExecutedBy(level.fn);
  if (!promise)
    return (level.fn.async || level.fn.generator ? repairOfFunction : repairOfResult)(source, duty, level.fn);
  // A promise that loses a race may never settle, so it is the race that gets the `.finally`.
  const race = promiseUses(source, promise).find((use) => use.kind === 'passed' && isRace(use.call));
  if (race?.kind === 'passed') return repairOfRace(source, duty, promise, race.call);

  const [from, fn] = [placeOf(promise), enclosingFunction(promise)];
  // A `.finally` gives another promise, which lacks whatever a subclass, or the code, has put on this one.
  const isPlain =
    isCall(promise) &&
    globalOf(source, promise.callee) === 'Promise' &&
    !usesOf(source, promise).some((use) => use.kind === 'read' && !chainedOn(use.node));
  const settlesItself = settlingUses(source, level.fn, 'resolve').some((use) => !answersAbort(source, use));
  if (!settlesItself) return mayNeverSettle;
  if (level.fn.async)
    return new Obstacle(
      'The executor is `async`, so an error in it never settles the promise, and a `finally` on that may never run.',
      'Move the waits out of the executor.',
    );
  if (!isPlain)
    return new Obstacle(
      'The promise has members of its own, which the one that `.finally` gives would lack.',
      'Remove the listener before each call of `resolve` and `reject`.',
    );
  if (!from || !fn) return undefined;
  if (ending?.kind === 'result' || ending?.kind === 'race') return mayNeverSettle;
  const cleanup = finallyCall(source, duty, { fn, promise, maker: level.fn }, promise, from);
  return cleanup && undoneIn(source, duty, cleanup, fn);
}

/** Whether the function that has both a registration and its removal may wait again after the removal. */
function goesOnAfter(source: Source, duty: Duty, removal: Node): boolean {
  const fn = enclosingFunction(removal);
  if (!fn || !contains(fn, duty.node)) return false;
  const loop = [...ancestors(removal)].findLast(
    (above) => isLoop(above) && contains(fn, above) && !contains(above, duty.node),
  );
  return earlyExitsOf(source, fn).some((each) => suspends(each) && each.range[0] >= (loop ?? removal).range[0]);
}

/** Edits that make a removal match its registration. */
function repairOfNearMiss(source: Source, duty: Duty, { cause, call }: NearMiss): Plan | undefined {
  const [first, second, third] = call.arguments;
  if (!first || !duty.listener) return undefined;
  // The code means to remove the listener there, but until now an abort has gone on working after it.
  const fn = levelsAround(source, duty.node).at(-1)?.fn;
  if (fn && contains(fn, call) && (goesOnAfter(source, duty, call) || resultReachesWork(source, duty, fn)))
    return new Obstacle(
      'The work goes on after this removal, and an abort stops it today only because the removal fails.',
      'Move the removal to where the work ends, and make it match there.',
    );
  const event = layoutOf(source).quoted('abort');
  if (cause === 'noEventName') return [insertAt(first.range[0], `${event}, `)];
  if (cause === 'otherEvent') return [{ range: first.range, text: event }];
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
  removeOnEveryEnding: 'Remove the listener however the work ends.',
  matchTheRegistration: 'Make the removal match the call that adds the listener.',
};

export function repairLeak(source: Source, duty: Duty, verdict: Verdict): Suggestions<typeof leakMessages> {
  if (verdict.kind === 'missed')
    return offer(
      source,
      'same-effect',
      { messageId: 'matchTheRegistration' },
      repairOfNearMiss(source, duty, verdict.nearMiss),
    );
  return 'ending' in verdict
    ? offer(
        source,
        'same-effect',
        { messageId: 'removeOnEveryEnding' },
        removalOnEveryEnding(source, duty, verdict.ending),
      )
    : noEdit;
}
