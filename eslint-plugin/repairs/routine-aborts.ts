// Keeps a routine abort from being reported as a failure. All else that a handler does still runs.
//
//   catch (error) { toast(error); }    // becomes `if (!signal.aborted) toast(error);`
//   fetch(url, { signal }).then(show); // gets a `catch` that rethrows all but an abort

import { isDropped } from '../analysis/flow/dropped-results.js';
import { timersOf } from '../analysis/model/signals/controllers.js';
import { isSignal } from '../analysis/model/signals/recognition.js';
import { lookUp, variableOf } from '../analysis/syntax/bindings.js';
import type { Source } from '../analysis/syntax/source.js';
import { textOf } from '../analysis/syntax/text.js';
import { contains, isCall, isFunction, Kind, unwrap, wrapped, type Node } from '../analysis/syntax/tree.js';
import type { MishandledAbort } from '../analysis/unhandled/endings.js';
import { surround } from './arguments.js';
import { freeName, insertAt, layoutOf } from './layout.js';
import { noEdit, Obstacle, together, type Plan } from './safety/plan.js';
import { offer, type Suggestions } from './suggestion.js';

/**
 * Whether a signal is `signal` or `controller.signal` of a constant, which `place` sees too. A ref may hold a later
 * one by then.
 */
function staysTheSame(source: Source, signal: Node, place: Node): boolean {
  const name = signal.type === Kind.MemberExpression ? unwrap(signal.object) : signal;
  const variable = name.type === Kind.Identifier ? variableOf(source, name) : undefined;
  const declaration = variable?.defs[0]?.node.parent;
  const isConstant = declaration?.type === Kind.VariableDeclaration && declaration.kind === 'const';
  return isConstant && variable !== undefined && lookUp(source, variable.name, place) === variable;
}

/** Makes a call, an assignment or a handler that is given by its name depend on a test. */
function guarded(source: Source, node: Node, test: string): Plan {
  const { semicolon } = layoutOf(source);
  const { parent } = wrapped(node);
  if (parent?.type === Kind.ExpressionStatement)
    return parent.parent.type === Kind.BlockStatement ? [insertAt(parent.range[0], `if (${test}) `)] : noEdit;
  if (isFunction(parent)) {
    const start = source.text.lastIndexOf('=>', node.range[0]) + 2;
    return [{ range: [start, parent.range[1]], text: ` { if (${test}) ${textOf(source, node)}${semicolon} }` }];
  }
  if (!isCall(parent) || isCall(node)) return noEdit;
  const error = freeName(source, 'error', node);
  return surround(node, `(${error}) => { if (${test}) `, `(${error})${semicolon} }`);
}

function planFor(source: Source, { controller, signal, abort, ending }: MishandledAbort): Plan {
  const place = ending.kind === 'shown' ? ending.handler : ending.promise;
  if (place.source.ast !== source.ast || !isSignal(source, signal)) return noEdit;
  if (timersOf(source, controller).length > 0)
    return new Obstacle(
      'A timer aborts the same signal, and a timeout is a real failure.',
      'Abort for the timeout with a reason of its own, and test for that.',
    );
  if (!staysTheSame(source, signal, place.node))
    return new Obstacle(
      'The handler has no constant that holds the signal of this call.',
      'Put the signal in a `const` before the call, and test `aborted` of that.',
    );
  const test = `!${textOf(source, signal)}.aborted`;
  if (ending.kind === 'unhandled') {
    const error = freeName(source, 'error', place.node);
    const handler = `.catch((${error}) => { if (${test}) throw ${error}${layoutOf(source).semicolon} })`;
    return isCall(place.node) && isDropped(place.node) ? [insertAt(place.node.range[1], handler)] : noEdit;
  }
  if (abort.occasion === 'stop' && ending.display === 'state')
    return new Obstacle('After a stop, this may be the only state that says that the work is over.');
  const isOwn = ending.places.every((each) => each.source.ast === source.ast && contains(place.node, each.node));
  return isOwn
    ? together(
        ...ending.places.map(
          ({ node }) =>
            (): Plan =>
              guarded(source, node, test),
        ),
      )
    : noEdit;
}

export const routineAbortMessages = { ignoreAbort: 'Report no failure if `{{signal}}` has aborted.' };

export const repairRoutineAbort = (source: Source, found: MishandledAbort): Suggestions<typeof routineAbortMessages> =>
  offer(
    source,
    'stops-more',
    { messageId: 'ignoreAbort', data: { signal: textOf(source, found.signal) } },
    planFor(source, found),
  );
