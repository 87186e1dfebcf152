// Does a call of a known API change anything? For a request, its method says.
//
//   const response = await fetch(url);         // no
//   await fetch(url, { method: 'DELETE' });    // certainly

import { shownShapeOf, slotOf, takerOf } from '../../analysis/model/work/signal-takers.js';
import { resolve } from '../../analysis/syntax/paths.js';
import type { Source } from '../../analysis/syntax/source.js';
import {
  isCall,
  isCallTo,
  Kind,
  nameOf,
  propertyOf,
  stringOf,
  type Call,
  type Node,
} from '../../analysis/syntax/tree.js';
import { pureApis } from '../../known-apis/pure-apis.js';
import type { Taker } from '../../known-apis/signal-takers.js';
import { defaultSettings } from '../../settings.js';
import { isUnused, type Change } from './steps.js';

/** Whether a call, by its name or by the `method` among its options, is a request that writes. */
export function namesWrite(source: Source, call: Call): boolean {
  const methods = call.arguments.map((each) => {
    const options = resolve(source, each);
    const method = options?.type === Kind.ObjectExpression ? propertyOf(options, 'method') : undefined;
    return method && stringOf(resolve(source, method.value));
  });
  return [nameOf(call.callee), ...methods].some((name) => pureApis.writes.test(name ?? ''));
}

/** Whether options may ask for anything but a read. */
function mayAskForWrite(source: Source, options: Node): boolean {
  const object = resolve(source, options);
  if (object?.type !== Kind.ObjectExpression) return true;
  const method = propertyOf(object, 'method');
  if (method) return !pureApis.reads.test(stringOf(resolve(source, method.value)) ?? '');
  return object.properties.some((each) => each.type === Kind.SpreadElement && mayAskForWrite(source, each.argument));
}

export function changeByKnownApi(source: Source, call: Call, taker: Taker): Change {
  if (taker.work === 'write' || namesWrite(source, call)) return 'certain';
  const isRequest = taker.work === 'request' || taker.optional === 'url';
  if (!isRequest) {
    const onlyWaits = taker.work === 'watch' && shownShapeOf(source, call.arguments[1] ?? call) === 'string';
    return onlyWaits || taker.duration === 'brief' || isCallTo(call, pureApis.reads) ? 'none' : 'possible';
  }
  const [address, slot] = [resolve(source, call.arguments[0] ?? call), slotOf(source, call, taker)];
  const request = address?.type === Kind.NewExpression ? takerOf(source, address, defaultSettings) : undefined;
  if (request && isCall(address)) return changeByKnownApi(source, address, request);
  const options = slot ? call.arguments[slot.index] : call.arguments.at(-1);
  return isUnused(call) || (options && mayAskForWrite(source, options)) ? 'possible' : 'none';
}
