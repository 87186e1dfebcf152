// Which calls have an argument that may be a signal or a controller, by their words alone?
//
//   fetch(url, { signal });   // this one, and not `add(a, b)`

import { readsOf } from '../../syntax/bindings.js';
import { perFile } from '../../syntax/cache.js';
import { functionsIn, nodesOf } from '../../syntax/node-index.js';
import type { Source } from '../../syntax/source.js';
import { textOf } from '../../syntax/text.js';
import { isCall, keyOf, Kind, unwrap, type Call, type Node } from '../../syntax/tree.js';
import { around, cuesIn, cueWords, hasCue } from './cues.js';

/** Enough for an annotation, a constructor or a small literal. */
const longestDeclaration = 400;

/** The reads of the variables and parameters whose declarations have a cue. */
const hintedReads = perFile((source) => {
  const cues = cuesIn(source);
  const declared = around(nodesOf(source, Kind.VariableDeclarator), cues)
    .filter((declarator) => hasCue(source, declarator, longestDeclaration))
    .flatMap((declarator) => source.scopeManager.getDeclaredVariables(declarator));
  const parameters = around(functionsIn(source), cues)
    .filter(({ params }) => params.some((parameter) => hasCue(source, parameter)))
    .flatMap((fn) => source.scopeManager.getDeclaredVariables(fn))
    .filter(({ identifiers }) => identifiers.some((name) => hasCue(source, name)));
  return new Set([...declared, ...parameters].flatMap(readsOf));
});

function hintsAtSignal(source: Source, argument: Node): boolean {
  const node = unwrap(argument);
  if (isCall(node)) return cueWords.test(textOf(source, node.callee).slice(-40));
  switch (node.type) {
    case Kind.Identifier:
      return cueWords.test(node.name) || hintedReads(source).has(node);
    case Kind.MemberExpression:
      return cueWords.test(keyOf(node) ?? '');
    case Kind.SpreadElement:
      return hintsAtSignal(source, node.argument);
    case Kind.Property:
      return cueWords.test(keyOf(node) ?? '') || hintsAtSignal(source, node.value);
    case Kind.ObjectExpression:
      return node.properties.some((each) => hintsAtSignal(source, each));
    case Kind.ArrayExpression:
      return node.elements.some((each) => each && hintsAtSignal(source, each));
    default:
      return false;
  }
}

/**
 * The calls with an argument whose words, or those of its declaration, suggest a signal or a controller.
 * This spares nearly every call the look-up of its callee and its types.
 */
export const callsHintingAtSignal = perFile((source): Call[] => {
  const offsets = Array.from(hintedReads(source), ({ range }) => range[0])
    .concat(cuesIn(source))
    .sort((a, b) => a - b);
  return ([Kind.CallExpression, Kind.NewExpression] as const)
    .flatMap((kind): Call[] => around(nodesOf(source, kind), offsets))
    .filter((call) => call.arguments.some((each) => hintsAtSignal(source, each)));
});
