import type { Wait } from '../analysis/forwarding/unabortable-waits.js';
import { nameOfGiven } from '../analysis/model/signals/parameters.js';
import { timerOf } from '../analysis/model/work/sleeps.js';
import { lookUp } from '../analysis/syntax/bindings.js';
import { perFile } from '../analysis/syntax/cache.js';
import { apiOf } from '../analysis/syntax/imports.js';
import { nodesOf } from '../analysis/syntax/node-index.js';
import type { Source } from '../analysis/syntax/source.js';
import { textOf } from '../analysis/syntax/text.js';
import { isFunction, Kind, nameOf, unwrap, wrapped, type Node } from '../analysis/syntax/tree.js';
import { bisect } from '../lists.js';
import type { Edit } from '../rule.js';
import { optionsWith, spell } from './forwarding.js';
import { breakAt, freeName, insertAt, insertBefore, layoutOf } from './layout.js';
import { offer, type Suggestions } from './suggestion.js';

/** The statement in a block that does nothing after the wait but keep its result in a variable. */
function statementOf(wait: Node): Node | undefined {
  let { parent } = wrapped(wait);
  if (parent?.type === Kind.AssignmentExpression && parent.left.type === Kind.Identifier) parent = parent.parent;
  if (parent?.type === Kind.VariableDeclarator && parent.parent.declarations.length === 1) parent = parent.parent;
  const isPlain = parent?.type === Kind.ExpressionStatement || parent?.type === Kind.VariableDeclaration;
  return isPlain && parent?.parent?.type === Kind.BlockStatement ? parent : undefined;
}

function insertAfter(source: Source, statement: Node, code: string): Edit {
  const siblings = statement.parent?.type === Kind.BlockStatement ? statement.parent.body : [];
  const next = siblings[bisect(siblings, ({ range }) => range[0] >= statement.range[1])];
  // What was waited for may be a lock or a handle, which only that `finally` gives back.
  const guarded = next?.type === Kind.TryStatement && next.finalizer ? next.block.body[0] : undefined;
  if (guarded) return insertBefore(source, guarded, code);

  const end = statement.range[1];
  const gap = breakAt(source, statement);
  if (gap === ' ') return insertAt(end, `${source.text[end - 1] === ';' ? '' : ';'} ${code};`);
  const trailing = /[\t ]*\/\/.*/y;
  trailing.lastIndex = end;
  return insertAt(end + (trailing.exec(source.text)?.[0].length ?? 0), gap + code + layoutOf(source).semicolon);
}

/** Adds `signal.throwIfAborted()` after an `await`, or at the top of the body of a `for await`. */
function checkAfter(source: Source, { node, signal }: Wait): Edit[] | undefined {
  const isLoop = node.type === Kind.ForOfStatement;
  const statement = isLoop
    ? node.body.type === Kind.BlockStatement
      ? node.body.body[0]
      : node.body
    : statementOf(node);
  const spelling = statement && spell(source, signal, statement);
  if (!spelling) return undefined;
  const check = `${spelling.text}${spelling.mayBeMissing ? '?' : ''}.throwIfAborted()`;
  if (!isLoop) return [...spelling.edits, insertAfter(source, statement, check)];
  if (statement !== node.body) return [...spelling.edits, insertBefore(source, statement, check)];
  return [...spelling.edits, insertAt(statement.range[0], `{ ${check}; `), insertAt(statement.range[1], ' }')];
}

/** The name of `setTimeout` of `node:timers/promises`, and its import if need be. Nothing for a file that may not run on Node. */
const nodeSleep = perFile((source): { name: string; edits: Edit[] } | undefined => {
  const imports = nodesOf(source, Kind.ImportDeclaration).filter(({ importKind }) => importKind !== 'type');
  const present = imports
    .flatMap(({ specifiers }) => specifiers)
    .find(
      ({ local }) => apiOf(source, local)?.module === 'timers/promises' && apiOf(source, local)?.name === 'setTimeout',
    );
  if (present) return { name: present.local.name, edits: [] };
  const model = imports.find((each) => each.source.value.startsWith('node:'));
  if (!model) return undefined;
  const name = freeName(source, 'sleep', source.ast);
  const from = textOf(source, model.source).replace(model.source.value, 'node:timers/promises');
  return { name, edits: [insertAfter(source, model, `import { setTimeout as ${name} } from ${from}`)] };
});

/** Replaces `new Promise((resolve) => setTimeout(resolve, ms))` with Node's own sleep, which takes the signal. */
function sleepWithSignal(source: Source, { node, signal }: Wait): Edit[] | undefined {
  if (node.type !== Kind.AwaitExpression) return undefined;
  const promise = unwrap(node.argument);
  const timer = timerOf(source, promise);
  const [callback, delay, ...values] = timer?.arguments ?? [];
  const isPlain =
    timer &&
    (isFunction(timer.parent) || timer.parent.type === Kind.ExpressionStatement) &&
    callback &&
    nameOf(callback) !== undefined;
  const sleep = nodeSleep(source);
  const spelling = spell(source, signal, node);
  if (!isPlain || !delay || values.length > 0 || !sleep || !spelling) return undefined;
  const isHidden =
    sleep.edits.length === 0 && lookUp(source, sleep.name, node) !== lookUp(source, sleep.name, source.ast);
  const statements = nodesOf(source, Kind.BlockStatement, promise).flatMap(({ body }) => body);
  if (isHidden || statements.length > 1) return undefined;
  const text = `${sleep.name}(${textOf(source, delay)}, undefined, ${optionsWith(signal, spelling)})`;
  return [...sleep.edits, ...spelling.edits, { range: promise.range, text }];
}

export const waitMessages = {
  check: 'Throw if `{{signal}}` has aborted.',
  replace: 'Use `setTimeout` of `node:timers/promises` with `{{signal}}`.',
};

export function repairWait(source: Source, wait: Wait): Suggestions<typeof waitMessages> {
  const data = { signal: nameOfGiven(wait.signal) };
  return wait.kind === 'sleep'
    ? offer('replace', sleepWithSignal(source, wait), data)
    : offer('check', checkAfter(source, wait), data);
}
