// Which endings of some work run this callback?
//
//   work.then(cleanUp);   // only its success

import { conventions } from '../../known-apis/conventions.js';
import { subscribedEvent } from '../flow/events.js';
import { isStreamConstruction } from '../flow/operations.js';
import { chainedOn, promiseUses } from '../flow/promises.js';
import type { Use } from '../flow/uses.js';
import { isInAbortListener } from '../model/aborts/registrations.js';
import { mayReject } from '../model/aborts/rejections.js';
import { membersNamed, within } from '../syntax/node-index.js';
import { parameterAt, pathOf } from '../syntax/paths.js';
import type { Source } from '../syntax/source.js';
import { callOf, isCall, isNullish, methodOf, nameOf, type Call } from '../syntax/tree.js';

/** Which endings run a callback: `all` is sure, and `unknown` is taken for all unless the callback is an ending itself. */
export type Coverage = 'success' | 'failure' | 'all' | 'unknown';

const eventCoverage: Record<string, Coverage | undefined> = {
  close: 'all',
  loadend: 'all',
  end: 'success',
  finish: 'success',
  load: 'success',
  error: 'failure',
};

function coverageOfThen(source: Source, call: Call, index: number): Coverage {
  if (index === 1) return 'failure';
  const promise = methodOf(call)?.object ?? call;
  const handlesFailure =
    (call.arguments[1] && !isNullish(call.arguments[1])) ?? methodOf(chainedOn(call) ?? call)?.name === 'catch';
  // A rejection that nothing handles or passes on would end the process, so its author knows that there is none.
  const passesFailure = promiseUses(source, call).some(({ kind }) => kind !== 'read' || isCall(chainedOn(call)));
  return mayReject(source, promise) && (handlesFailure || passesFailure) ? 'success' : 'unknown';
}

function coverageOfStream(source: Source, stream: Call, method: string | undefined): Coverage {
  if (method === 'pull' || method === 'flush' || method === 'close') return 'success';
  const closesItself = within(membersNamed(source, 'close'), stream).some((member) => {
    const parameter = callOf(member) && parameterAt(source, pathOf(source, member.object));
    return parameter && within([parameter.fn], stream).length > 0 && !isInAbortListener(source, member);
  });
  return method === 'cancel' && closesItself ? 'failure' : 'unknown';
}

/** Which endings run the function that a use hands on. */
export function coverageOf(source: Source, use: Use): Coverage {
  if (use.kind === 'disposed') return 'all';
  if (use.kind === 'stored')
    return (use.key.startsWith('on') ? eventCoverage[use.key.slice(2)] : undefined) ?? 'unknown';
  if (use.kind !== 'passed') return 'unknown';
  const { call, index, keys } = use;
  if (isStreamConstruction(call)) return coverageOfStream(source, call, keys[0]);
  const name = nameOf(call.callee) ?? '';
  if (conventions.runsOnEveryEnding.test(name)) return 'all';
  if (name === 'catch') return 'failure';
  if (name === 'then') return coverageOfThen(source, call, index);
  const event = subscribedEvent(source, call);
  return (event !== undefined && Object.hasOwn(eventCoverage, event) ? eventCoverage[event] : undefined) ?? 'unknown';
}
