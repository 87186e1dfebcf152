// Aborts a request when its race is lost. The race stays, so callers get the error that they did, and a body that is
// read after a win has no limit that it did not have.
//
//   await Promise.race([fetch(url), late]);   // `fetch` gets a signal, and the race a `catch` that aborts it

import { chainedOn } from '../analysis/flow/promises.js';
import type { Source } from '../analysis/syntax/source.js';
import { contains, enclosingFunction, Kind, unwrap, wrapped } from '../analysis/syntax/tree.js';
import type { Loser } from '../analysis/timeouts/losers.js';
import type { Edit } from '../rule.js';
import { addArgument, addProperty } from './arguments.js';
import { freeName, insertAt, layoutOf, placeOf, putBefore } from './layout.js';
import { Changes } from './safety/changes.js';
import { abortWould, noEdit, type Plan } from './safety/plan.js';
import { offer, type Suggestions } from './suggestion.js';

/** Options that are not all written out may have a signal, which this one would replace. */
function passing(source: Source, { call, callee }: Loser, signal: string): Edit | undefined {
  const [{ taker }, [slot]] = [callee, callee.slots];
  if (!slot?.key || taker?.onAbort !== 'rejects' || taker.under || taker.formerKey || taker.optional) return undefined;
  const [argument, property] = [call.arguments[slot.index], `${slot.key}: ${signal}`];
  if (!argument) return addArgument(source, call, slot.index, `{ ${property} }`);
  const options = unwrap(argument);
  return options.type === Kind.ObjectExpression && options.properties.every(({ type }) => type === Kind.Property)
    ? addProperty(source, options, property)
    : undefined;
}

function planFor(source: Source, loser: Loser): Plan {
  const { call, race, inner } = loser;
  const [place, { parent }] = [placeOf(race.node), wrapped(race.node)];
  const isPlainPromise =
    chainedOn(race.node) !== undefined ||
    [Kind.AwaitExpression, Kind.ReturnStatement, Kind.ArrowFunctionExpression].some((kind) => kind === parent?.type);
  const isInRace = contains(race.node, call) && enclosingFunction(call) === enclosingFunction(race.node);
  if (inner || !place || !isPlainPromise || !isInRace || race.isByHand || race.loss !== 'rejects') return noEdit;
  const scope = enclosingFunction(race.node) ?? source.ast;
  if (new Changes(source, scope).by(call) !== 'none')
    return abortWould(
      'cut short work that may be making a change',
      'Check that it can be stopped half way, and pass a signal by hand.',
    );
  const [controller, error] = [freeName(source, 'controller', scope), freeName(source, 'error', race.node)];
  const passed = passing(source, loser, `${controller}.signal`);
  if (!passed) return noEdit;
  const handler = `.catch((${error}) => { ${controller}.abort(); throw ${error}${layoutOf(source).semicolon} })`;
  return putBefore(
    source,
    place,
    [`const ${controller} = new AbortController()`],
    [passed, insertAt(race.node.range[1], handler)],
  );
}

export const raceMessages = { abortLoser: 'Abort the work when the race is lost.' };

export const repairRace = (source: Source, loser: Loser): Suggestions<typeof raceMessages> =>
  offer(source, 'stops-more', { messageId: 'abortLoser' }, planFor(source, loser));
