// Pairs the nodes of oxc's tree, which the rules read, with those of TypeScript's, which have the types.
import { ts } from 'ts-morph';
import {
  bisect,
  functionsIn,
  groupBy,
  Kind,
  perFile,
  type FunctionNode,
  type Node,
  type Source,
} from '../../../eslint-plugin/engine.js';
import { offsetsOfWord } from '../words.js';

type Test = (node: ts.Node) => boolean;

const isPattern: Test = (node) =>
  ts.isObjectBindingPattern(node) ||
  ts.isArrayBindingPattern(node) ||
  ts.isObjectLiteralExpression(node) ||
  ts.isArrayLiteralExpression(node);

/** Where the innermost of TypeScript's nodes around a range is not the one that is meant. */
const counterparts: Partial<Record<Kind, Test>> = {
  [Kind.Program]: ts.isSourceFile,
  [Kind.ExpressionStatement]: ts.isExpressionStatement,
  [Kind.VariableDeclarator]: ts.isVariableDeclaration,
  [Kind.Property]: (node) => ts.isObjectLiteralElement(node) || ts.isBindingElement(node),
  [Kind.PropertyDefinition]: ts.isPropertyDeclaration,
  [Kind.ImportSpecifier]: ts.isImportSpecifier,
  [Kind.ExportSpecifier]: ts.isExportSpecifier,
  [Kind.ObjectPattern]: isPattern,
  [Kind.ArrayPattern]: isPattern,
  [Kind.TSTypeReference]: ts.isTypeNode,
};

/** The range of these takes in their type annotation, which for TypeScript lies beside them. */
const knownByStart = new Set([Kind.Identifier, Kind.ObjectPattern, Kind.ArrayPattern]);

/** The first child that reaches to `end`. A list can be long, so it is not read in full. */
const childReaching = (node: ts.Node, end: number): ts.Node | undefined =>
  node.forEachChild(
    (child) => (child.end >= end ? child : undefined),
    (list) => list[bisect(list, (child) => child.end >= end)],
  );

/** The nodes around a range of the text, the outermost first. */
export function nodesAround(file: ts.SourceFile, start: number, end: number): ts.Node[] {
  const around: ts.Node[] = [];
  for (let next: ts.Node | undefined = file; next && next.pos <= start;) {
    around.push(next);
    next = childReaching(next, end);
  }
  return around;
}

type Name = ts.MemberName | ts.StringLiteralLike;

/** The names and keys in a file that read `word`, found by its text and with no walk of its tree. */
export function namesIn(file: ts.SourceFile, word: string, accepts: (offset: number) => boolean): Name[] {
  // The parser's own table of a file's names and keys, which TypeScript does not declare. It spares a search of each text.
  if (!(file as unknown as { identifiers: Map<string, string> }).identifiers.has(word)) return [];
  return [...offsetsOfWord(file.text, word)].flatMap((at) => {
    const node = accepts(at) ? nodesAround(file, at, at + word.length).at(-1) : undefined;
    // A comment counts as a part of the node after it.
    const isName = node && (ts.isMemberName(node) || ts.isStringLiteralLike(node)) && node.end - at <= word.length + 1;
    return isName && node.text === word ? [node] : [];
  });
}

/** TypeScript's node for one of oxc's, found by going down to its range. */
export function tsNodeOf(file: ts.SourceFile, node: Node): ts.Node | undefined {
  const [start, wholeEnd] = node.range;
  const end = knownByStart.has(node.type) ? start + 1 : wholeEnd;
  return nodesAround(file, start, end).findLast(counterparts[node.type] ?? (() => true));
}

const functionsByEnd = perFile((source) => groupBy(functionsIn(source), ({ range }) => range[1]));

/** The reverse, for a function. The two agree on where it ends, but TypeScript starts it at its modifiers and name. */
export function functionNodeOf(source: Source, fn: ts.Node): FunctionNode | undefined {
  return functionsByEnd(source)
    .get(fn.end)
    ?.find(({ range }) => range[0] >= fn.pos);
}
