import { lookUp } from '../analysis/bindings.js';
import { nodesOf, within, groupBy } from '../analysis/nodes.js';
import { perFile, type Source } from '../analysis/source.js';
import { ancestors, enclosingFunction, Kind, type Node, type Range } from '../analysis/syntax.js';
import type { Edit } from '../rule.js';

/** How a file is written, so that a repair reads like the code around it. */
export const layoutOf = perFile((source) => {
  const { text } = source;
  const statement = nodesOf(source, Kind.ExpressionStatement)[0] ?? nodesOf(source, Kind.ReturnStatement)[0];
  return {
    lineEnd: text.includes('\r\n') ? '\r\n' : '\n',
    /** One level of indentation. */
    step: /^(\t| +)[^\s*]/m.exec(text)?.[1] ?? '  ',
    semicolon: statement && text[statement.range[1] - 1] !== ';' ? '' : ';',
    isTypeScript: /\.[cm]?tsx?$/.test(source.filename) || nodesOf(source, Kind.TSTypeAnnotation).length > 0,
  };
});

const lineStart = ({ text }: Source, offset: number): number =>
  offset === 0 ? 0 : text.lastIndexOf('\n', offset - 1) + 1;

/** The indentation of the line on which `node` starts. */
export const indentOf = (source: Source, node: Node): string =>
  /^[\t ]*/.exec(source.text.slice(lineStart(source, node.range[0]), node.range[0]))?.[0] ?? '';

export const startsLine = (source: Source, node: Node): boolean =>
  lineStart(source, node.range[0]) + indentOf(source, node).length === node.range[0];

/** What goes between `statement` and a new one beside it. */
export const breakAt = (source: Source, statement: Node): string =>
  startsLine(source, statement) ? layoutOf(source).lineEnd + indentOf(source, statement) : ' ';

const holdsStatements = (node: Node | undefined): boolean =>
  node?.type === Kind.BlockStatement || node?.type === Kind.Program || node?.type === Kind.SwitchCase;

/** The statement around `node` that stands in a list of statements, within the same function. */
export function statementAround(node: Node): Node | undefined {
  const fn = enclosingFunction(node);
  for (const each of [node, ...ancestors(node)]) {
    if (each === fn) break;
    if (holdsStatements(each.parent)) return each;
  }
  return undefined;
}

export const insertAt = (offset: number, text: string): Edit => ({ range: [offset, offset], text });

/** Puts a new statement, given with no semicolon, before one that stands in a list of statements. */
export function insertBefore(source: Source, statement: Node, code: string): Edit {
  const gap = breakAt(source, statement);
  const endsItself = code.endsWith('}') && /^(if|try|for|while|function)\b/.test(code);
  const needsSemicolon = gap === ' ' || /[([`]/.test(source.text[statement.range[0]] ?? '');
  return insertAt(
    statement.range[0],
    code + (endsItself ? '' : needsSemicolon ? ';' : layoutOf(source).semicolon) + gap,
  );
}

/** The text of `range`, with each line after the first one level deeper. Lines within a string or template stay. */
export function indented(source: Source, [start, end]: Range, around: Node): string {
  const verbatim = [...nodesOf(source, Kind.TemplateElement, around), ...nodesOf(source, Kind.Literal, around)];
  return source.text.slice(start, end).replace(/\n(?=[^\r\n])/g, (lineEnd, offset: number) => {
    const at = start + offset;
    return verbatim.some(({ range }) => range[0] <= at && at < range[1]) ? lineEnd : lineEnd + layoutOf(source).step;
  });
}

const identifiersByName = perFile((source) => groupBy(nodesOf(source, Kind.Identifier), ({ name }) => name));

/** `wanted`, with a number if need be, such that declaring it in `scope` hides nothing and clashes with nothing. */
export function freeName(source: Source, wanted: string, scope: Node): string {
  const isTaken = (name: string): boolean =>
    lookUp(source, name, scope) !== undefined || within(identifiersByName(source).get(name) ?? [], scope).length > 0;
  let name = wanted;
  for (let number = 2; isTaken(name); number++) name = `${wanted}${number}`;
  return name;
}
