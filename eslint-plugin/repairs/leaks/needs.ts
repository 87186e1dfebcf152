import { possiblePaths } from '../../analysis/flow/values.js';
import type { Duty } from '../../analysis/leaks/duty.js';
import { actedOnBy, cancelledBy } from '../../analysis/leaks/listener-actions.js';
import { natureOf, natureOfPath } from '../../analysis/model/signals/recognition.js';
import { mentionsIn, pathOf, rootNode, samePath, type Path } from '../../analysis/syntax/paths.js';
import type { Source } from '../../analysis/syntax/source.js';
import {
  isCall,
  isFunction,
  Kind,
  methodOf,
  nameOf,
  unwrap,
  withoutAwait,
  type Node,
} from '../../analysis/syntax/tree.js';

const goesOn = /^res$|resp(onse)?$|body$|stream|reader$|iter(ator|able)?$|socket$|^fetch$|^(get|request)Stream/i;
const readsWhole = /^(json|text|arrayBuffer|blob|bytes|formData|toArray)$/;

/**
 * Whether a value that the operation gives its caller may still need the listener, as a response needs it to stop its
 * body. Removing the listener when the operation ends would then make the rest unabortable.
 */
export function mayNeedListener(source: Source, duty: Duty, value: Node, depth = 0): boolean {
  const node = withoutAwait(unwrap(value));
  if (isFunction(node) || depth > 4 || goesOn.test(nameOf(node) ?? '') || natureOf(source, node) === 'signal')
    return true;
  if (isCall(node) && readsWhole.test(methodOf(node)?.name ?? '')) return false;

  const within = (each: Node): boolean => mayNeedListener(source, duty, each, depth + 1);
  if (node.type === Kind.ObjectExpression)
    return node.properties.some((each) => within(each.type === Kind.Property ? each.value : each.argument));
  if (node.type === Kind.ArrayExpression) return node.elements.some((each) => each && within(each));

  const path = pathOf(source, node);
  if (actedOnBy(source, duty).some((each) => samePath(each, path))) return true;
  if (!isCall(node)) {
    return possiblePaths(source, path).some((each) => {
      const made = each.keys.length === 0 ? rootNode(each) : undefined;
      return made !== undefined && made !== node && within(made);
    });
  }
  // Work that was given a relayed signal may go on using it, unless a later link of its chain reads it whole.
  const last = methodOf(node)?.name === 'then' ? node.arguments[0] : undefined;
  if (isFunction(last) && last.body.type !== Kind.BlockStatement) return within(last.body);
  const relays = cancelledBy(source, duty).filter((each) => natureOfPath(source, each) === 'controller');
  const isRelayed = (each: Path): boolean => each.root === duty.node || relays.some(({ root }) => root === each.root);
  return goesOn.test(nameOf(node.callee) ?? '') || mentionsIn(source, node).some(isRelayed);
}
