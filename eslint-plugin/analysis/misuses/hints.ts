import { variableOf, type Variable } from '../bindings.js';
import { perKey, type Source } from '../source.js';
import { isCall, isFunction, keyOf, Kind, unwrap, type Node } from '../syntax.js';

const words = /signal|abort|cancel|controller/i;

/** Enough for an annotation, a constructor or a small literal. */
const longestDeclaration = 400;

const isDeclaredWithHint = perKey(false, (source, { defs: [definition] }: Variable): boolean => {
  if (!definition) return false;
  const { node, name } = definition;
  const [start, end] = node.type === Kind.VariableDeclarator ? node.range : isFunction(node) ? name.range : [0, 0];
  return words.test(source.text.slice(start, Math.min(end, start + longestDeclaration)));
});

/**
 * Whether the words of an argument, or of its declaration, suggest a signal or a controller.
 * This spares nearly every call the look-up of its callee and its types.
 */
export function hintsAtSignal(source: Source, argument: Node): boolean {
  const node = unwrap(argument);
  if (isCall(node)) return words.test(source.text.slice(...node.callee.range).slice(-40));
  switch (node.type) {
    case Kind.Identifier: {
      if (words.test(node.name)) return true;
      const variable = variableOf(source, node);
      return variable !== undefined && isDeclaredWithHint(source, variable);
    }
    case Kind.MemberExpression:
      return words.test(keyOf(node) ?? '');
    case Kind.Property:
      return words.test(keyOf(node) ?? '') || hintsAtSignal(source, node.value);
    case Kind.ObjectExpression:
      return node.properties.some((each) => hintsAtSignal(source, each));
    case Kind.ArrayExpression:
      return node.elements.some((each) => each && hintsAtSignal(source, each));
    default:
      return false;
  }
}
