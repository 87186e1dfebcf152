// Where does this call of a known API take its signal? Many have several forms, which the arguments tell apart.
//
//   spawn('ls', ['-l']);   // under `signal` of the third argument, since the second is a list

import { conventions } from '../../../known-apis/conventions.js';
import { isOlderThan } from '../../../known-apis/installed.js';
import { signalTakers, usualTaker, type Taker } from '../../../known-apis/signal-takers.js';
import { defaultSettings, type Settings } from '../../../settings.js';
import { annotationOf } from '../../syntax/annotations.js';
import { perFile, perKey } from '../../syntax/cache.js';
import { apiOf } from '../../syntax/imports.js';
import { nodesOf } from '../../syntax/node-index.js';
import { pathOf, resolve } from '../../syntax/paths.js';
import type { Source } from '../../syntax/source.js';
import {
  callOf,
  isCall,
  isFunction,
  isNamed,
  keyOf,
  Kind,
  memberOn,
  nameOf,
  wrapped,
  type Call,
  type Node,
} from '../../syntax/tree.js';
import type { Slot } from '../signals/checked-types.js';
import { isListText, isUrlText } from '../signals/written-types.js';
import { rowFinder } from './api-lookup.js';

const rowOf = rowFinder<Taker>(({ knownApis }) => [
  ...signalTakers,
  ...knownApis.filter((row) => row.kind === 'takes-signal').map((row) => ({ ...usualTaker, ...row })),
]);

/** A row as it holds for the release that a file uses. In doubt either key counts, and so does a fault of the older. */
const forRelease = perKey(undefined, (source, row: Taker): Taker | undefined => {
  if (!row.before) return row;
  const { version, differences } = row.before;
  const isOlder = isOlderThan(row.module, version, source.filename);
  if (isOlder === undefined) return { ...row, ...differences, key: row.key, formerKey: differences.key };
  return isOlder ? { ...row, ...differences } : row;
});

/** The row of the known APIs, the user's included, for what a call runs. */
export function takerOf(source: Source, call: Call, settings: Settings): Taker | undefined {
  const row = rowOf(source, call, settings);
  const first = call.arguments[0];
  // `execa({ cwd })` runs nothing. It gives an execa, and the call of that is the work.
  const isBinding = row?.binds && first && (shapeOf(source, first) === 'object' || isCalledAgain(call));
  if (isBinding) return undefined;
  return row?.before ? forRelease(source, row) : row;
}

const isCalledAgain = (call: Call): boolean =>
  callOf(call) !== undefined || wrapped(call).parent?.type === Kind.TaggedTemplateExpression;

/**
 * The tagged templates of a file that run a known API, such as execa`make all`. Each is given as a call with no
 * arguments that has the template's place in the tree.
 */
export const templateCallsIn = perFile((source): Call[] =>
  nodesOf(source, Kind.TaggedTemplateExpression)
    .map((template): Call => ({
      ...template,
      parent: template.parent,
      type: Kind.CallExpression,
      callee: template.tag,
      arguments: [],
      optional: false,
    }))
    .filter((call) => takerOf(source, call, defaultSettings)?.binds),
);

/** Whether a call is one that `templateCallsIn` made. */
export const isTemplateCall = (call: Call): boolean => 'quasi' in call;

/** The calls that bound options to a callee, the nearest first: `execa({ cwd })` for `execa({ cwd })('ls')`. */
export function bindersOf(source: Source, call: Call): Call[] {
  const binders: Call[] = [];
  for (let made = resolve(source, call.callee); isCall(made) && !binders.includes(made);) {
    if (apiOf(source, made)) break;
    binders.push(made);
    made = resolve(source, made.callee);
  }
  return binders;
}

/** Whether options are, or may be, given one of the keys with a value other than `usually`. */
export function maySet(source: Source, options: Node, keys: string[], usually?: boolean): boolean {
  const object = resolve(source, options);
  if (object?.type !== Kind.ObjectExpression) return true;
  return object.properties.some((each) => {
    if (each.type === Kind.SpreadElement) return maySet(source, each.argument, keys, usually);
    const isUsual = each.value.type === Kind.Literal && each.value.value === usually;
    return each.computed || (keys.includes(keyOf(each) ?? '') && !isUsual);
  });
}

export type Shape = 'list' | 'string' | 'url' | 'object' | 'function';

/** What kind of value an argument is, where its value or its written type shows it. */
export function shownShapeOf(source: Source, argument: Node): Shape | undefined {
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
  return isUrlText(written) ? 'url' : undefined;
}

/** The same, or a guess from the argument's name where nothing shows. */
export function shapeOf(source: Source, argument: Node): Shape | undefined {
  const [shown, value] = [shownShapeOf(source, argument), resolve(source, argument)];
  if (shown || (value && !isCall(value))) return shown;
  const name = nameOf(argument) ?? '';
  if (conventions.url.test(name)) return 'url';
  if (conventions.argumentList.test(name)) return 'list';
  if (name === 'encoding') return 'string';
  return conventions.callback.test(name) ? 'function' : undefined;
}

/** Whether the API would refuse a signal beside these options, or may have one among options that were bound to it. */
function hasNoPlace(
  source: Source,
  call: Call,
  { argument, key = '', formerKey = '', refusedWith, binds }: Taker,
): boolean {
  const options = argument === 'last' ? undefined : call.arguments[argument];
  if (refusedWith && options && shapeOf(source, options) === 'object')
    return maySet(source, options, refusedWith, false);
  const bound = binds ? bindersOf(source, call).flatMap((binder) => binder.arguments) : [];
  return bound.some((each) => maySet(source, each, [key, formerKey]));
}

/** Whether a builder's chain of calls ends in an `await`, with no call of `method` on the way. */
function isAwaitedWithout(builder: Node, method: string): boolean {
  const member = memberOn(builder);
  const next = member && callOf(member);
  if (!member || !next) return wrapped(builder).parent?.type === Kind.AwaitExpression;
  return keyOf(member) !== method && isAwaitedWithout(next, method);
}

/** Where this call of a known API takes its signal. Nothing where the arguments do not show which form is meant. */
export function slotOf(source: Source, call: Call, taker: Taker): Slot | undefined {
  const { argument, key, optional, callback } = taker;
  const given = call.arguments;
  if (hasNoPlace(source, call, taker)) return undefined;
  if (isTemplateCall(call)) return { index: 0, key };
  if (taker.chained) return isAwaitedWithout(call, taker.chained) ? { index: given.length } : undefined;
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
  const follower = given[argument];
  // As undici has it, an address may be an object too. It then holds the options only if no others follow.
  const isAddress = optional === 'url' && !callback && follower && shapeOf(source, follower) !== 'function';
  if (!before || (shape === 'object' && !isAddress) || shape === 'function') return { index: argument - 1, key };
  return shape || (follower && shapeOf(source, follower) === 'object') ? { index: argument, key } : undefined;
}
