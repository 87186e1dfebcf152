// Where does this call of a known API take its signal? Many have several forms, which the arguments tell apart.
//
//   spawn('ls', ['-l']);   // under `signal` of the third argument, since the second is a list

import { conventions } from '../../../known-apis/conventions.js';
import { signalTakers, type Taker } from '../../../known-apis/signal-takers.js';
import type { Settings } from '../../../settings.js';
import { annotationOf } from '../../syntax/annotations.js';
import { apiOf } from '../../syntax/imports.js';
import { pathOf, resolve } from '../../syntax/paths.js';
import type { Source } from '../../syntax/source.js';
import { isCall, isFunction, isNamed, Kind, nameOf, type Call, type Node } from '../../syntax/tree.js';
import type { Slot } from '../signals/checked-types.js';
import { isListText, isUrlText } from '../signals/written-types.js';
import { rowFinder } from './api-lookup.js';

/** The row of the known APIs, the user's included, for what a call runs. */
export const takerOf: (source: Source, call: Call, settings: Settings) => Taker | undefined = rowFinder<Taker>(
  ({ knownApis }) => [...signalTakers, ...knownApis.filter((row) => row.kind === 'takes-signal')],
);

export type Shape = 'list' | 'string' | 'url' | 'object' | 'function';

/** What kind of value an argument is, where the file shows it. */
export function shapeOf(source: Source, argument: Node): Shape | undefined {
  const value = resolve(source, argument);
  if (isFunction(value)) return 'function';
  if (value?.type === Kind.ArrayExpression) return 'list';
  if (value?.type === Kind.ObjectExpression) return 'object';
  if (value?.type === Kind.TemplateLiteral || value?.type === Kind.BinaryExpression) return 'string';
  if (value?.type === Kind.Literal) return typeof value.value === 'string' ? 'string' : undefined;
  if (value?.type === Kind.NewExpression && apiOf(source, value.callee)?.name === 'URL') return 'url';
  const written = annotationOf(source, pathOf(source, argument)) ?? '';
  if (isListText(written)) return 'list';
  if (written === 'string' || written === 'BufferEncoding') return 'string';
  if (isUrlText(written)) return 'url';
  if (value && !isCall(value)) return undefined;
  // Only the name is left to go by.
  const name = nameOf(argument) ?? '';
  if (conventions.url.test(name)) return 'url';
  if (conventions.argumentList.test(name)) return 'list';
  if (name === 'encoding') return 'string';
  return conventions.callback.test(name) ? 'function' : undefined;
}

/** Where this call of a known API takes its signal. Nothing where the arguments do not show which form is meant. */
export function slotOf(source: Source, call: Call, { argument, key, optional }: Taker): Slot | undefined {
  const given = call.arguments;
  if (argument === 'last') {
    const last = given.at(-1);
    if (!last || last.type === Kind.SpreadElement) return undefined;
    const isOptions = shapeOf(source, last) === 'object' || isNamed(last, conventions.options);
    return { index: given.length - (isOptions ? 1 : 0), key };
  }
  if (given.slice(0, argument + 1).some(({ type }) => type === Kind.SpreadElement)) return undefined;
  if (!optional) return { index: argument, key };

  const before = given[argument - 1];
  const shape = before && shapeOf(source, before);
  if (!before || shape === 'object' || shape === 'function') return { index: argument - 1, key };
  const follower = given[argument];
  return shape || (follower && shapeOf(source, follower) === 'object') ? { index: argument, key } : undefined;
}
