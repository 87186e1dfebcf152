// Writes edits that read like the code around them: its indentation, line ends, quotes, semicolons and free names.

import { hasAnnotations } from '../analysis/syntax/annotations.js';
import { lookUp } from '../analysis/syntax/bindings.js';
import { perFile } from '../analysis/syntax/cache.js';
import { nodesOf, within } from '../analysis/syntax/node-index.js';
import type { Source } from '../analysis/syntax/source.js';
import { positionOf, textOf } from '../analysis/syntax/text.js';
import {
  ancestors,
  enclosingFunction,
  isFunction,
  isKey,
  Kind,
  type Node,
  type Range,
} from '../analysis/syntax/tree.js';
import { groupBy } from '../lists.js';
import type { Edit } from '../rule.js';

/** One level of indentation: how much deeper than its block the first statement on a line of its own stands. */
function stepIn(source: Source): string {
  for (const block of nodesOf(source, Kind.BlockStatement)) {
    const [first] = block.body;
    const closing = /\n([\t ]*)\}$/.exec(
      source.text.slice(lineStart(source, block.range[1] - 1) - 1, block.range[1]),
    )?.[1];
    const inner = first && closing !== undefined && startsLine(source, first) ? indentOf(source, first) : '';
    if (inner.length > (closing?.length ?? 0)) return inner.slice(closing?.length);
  }
  return /^\t/m.test(source.text) ? '\t' : '  ';
}

/** How a file is written, so that a repair reads like the code around it. */
export const layoutOf = perFile((source) => {
  const { text } = source;
  const statement = nodesOf(source, Kind.ExpressionStatement)[0] ?? nodesOf(source, Kind.ReturnStatement)[0];
  const string = nodesOf(source, Kind.Literal).find(
    ({ value, parent }) => typeof value === 'string' && parent.type !== Kind.ExpressionStatement,
  );
  const quote = string?.raw.startsWith('"') && string.parent.type !== Kind.JSXAttribute ? '"' : "'";
  return {
    quoted: (content: string): string => quote + content + quote,
    lineEnd: text.includes('\r\n') ? '\r\n' : '\n',
    step: stepIn(source),
    semicolon: statement && text[statement.range[1] - 1] !== ';' ? '' : ';',
    isTypeScript: /\.[cm]?tsx?$/.test(source.filename) || hasAnnotations(source),
  };
});

const lineStart = (source: Source, offset: number): number => offset - positionOf(source, offset).column + 1;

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

/** A comment that speaks to a tool about the next line, such as `// @ts-expect-error`. */
const directive = /^[\t ]*\/[/*].*(@ts-(expect-error|ignore)|-next-line|-ignore|ignore next)/;

const lineComment = /^[\t ]*(\/\/|\/\*.*\*\/\s*$)/;

/** Where a statement starts, with the comments on the lines above it that match. */
function startWith(source: Source, statement: Node, comment: RegExp): number {
  let start = statement.range[0];
  while (startsLine(source, statement) && lineStart(source, start) > 0) {
    const above = lineStart(source, lineStart(source, start) - 1);
    const line = source.text.slice(above, lineStart(source, start));
    if (!comment.test(line)) break;
    start = above + line.search(/\S/);
  }
  return start;
}

/** Where a statement starts, with the comments above it that are about it. */
export const startOfStatement = (source: Source, statement: Node): number => startWith(source, statement, lineComment);

/** Puts a new statement, given with no semicolon, before one that stands in a list of statements, and above the comments that match `keptWith`. */
export function insertBefore(source: Source, statement: Node, code: string, keptWith = directive): Edit {
  const gap = breakAt(source, statement);
  const endsItself = code.endsWith('}') && /^(if|try|for|while|function)\b/.test(code);
  const needsSemicolon = gap === ' ' || /[([`]/.test(source.text[statement.range[0]] ?? '');
  return insertAt(
    startWith(source, statement, keptWith),
    code + (endsItself ? '' : needsSemicolon ? ';' : layoutOf(source).semicolon) + gap,
  );
}

/** The same, after it. */
export function insertAfter(source: Source, statement: Node, code: string): Edit {
  const [end, gap] = [statement.range[1], breakAt(source, statement)];
  // In code with no semicolons, one that opens the next line counts as the end of this statement.
  const guardsNextLine = /\n[\t ]*;$/.test(textOf(source, statement));
  if (gap === ' ' || guardsNextLine) return insertAt(end, `${source.text[end - 1] === ';' ? '' : ';'} ${code};`);
  const after = endOfStatement(source, statement);
  return insertAt(after, gap + code + (/[\r\n]/.test(source.text[after] ?? '') ? layoutOf(source).semicolon : ';'));
}

/**
 * Puts statements before `place`, and makes the edits `inner` within it. It is a statement in a list, or the body of an
 * arrow function, which then gets braces.
 */
export function putBefore(source: Source, place: Node, codes: string[], inner: Edit[] = []): Edit[] {
  const arrow = place.parent;
  if (!isFunction(arrow)) return [...codes.map((code) => insertBefore(source, place, code, lineComment)), ...inner];
  const { lineEnd, step, semicolon } = layoutOf(source);
  const indent = indentOf(source, arrow);
  const shift = indentOf(source, place) === indent ? step : '';
  const body = applied(
    place.range,
    inner.map((edit) => ({ ...edit, text: edit.text.replaceAll(/\n(?=[^\r\n])/g, `\n${shift}`) })),
    (part) => moved(source, part, '', shift),
  );
  const lines = [...codes, `return ${body}`].map((code) => indent + step + code + semicolon);
  const start = source.text.lastIndexOf('=>', place.range[0]) + 2;
  return [{ range: [start, arrow.range[1]], text: [' {', ...lines, `${indent}}`].join(lineEnd) }];
}

/** The statement around a node, or the body of the arrow function that has none. */
export const placeOf = (node: Node): Node | undefined => statementAround(node) ?? enclosingFunction(node)?.body;

/** Makes a statement the first of a body: that of a function, a `catch` or a loop. */
export function insertFirst(source: Source, body: Node, code: string): Edit[] {
  const [start, end] = body.range;
  if (body.type !== Kind.BlockStatement) {
    return isFunction(body.parent)
      ? putBefore(source, body, [code])
      : [insertAt(start, `{ ${code}; `), insertAt(end, ' }')];
  }
  const [first] = body.body;
  if (first && !startsLine(source, first)) return [insertBefore(source, first, code)];
  const { lineEnd, step, semicolon } = layoutOf(source);
  if (first) return [insertAt(startOfStatement(source, first), code + semicolon + breakAt(source, first))];
  const isOpen = /^[\t ]*\r?\n/.test(source.text.slice(start + 1, end));
  return [insertAt(start + 1, isOpen ? lineEnd + indentOf(source, body) + step + code + semicolon : ` ${code}; `)];
}

/** The offsets of the line breaks that are a part of a string or template. */
const verbatimBreaks = perFile((source) => {
  const texts = [...nodesOf(source, Kind.TemplateElement), ...nodesOf(source, Kind.Literal)];
  return new Set(
    texts.flatMap((node) => Array.from(textOf(source, node).matchAll(/\n/g), ({ index }) => node.range[0] + index)),
  );
});

/** The text of `range`, with `to` in place of the indentation `from` on each later line. Strings and templates stay. */
export function moved(source: Source, [start, end]: Range, from: string, to: string): string {
  return source.text.slice(start, end).replace(/\n([\t ]*)/g, (whole, indent: string, offset: number) => {
    const at = start + offset;
    const isBlank = /[\r\n]/.test(source.text[at + whole.length] ?? '');
    return isBlank || !indent.startsWith(from) || verbatimBreaks(source).has(at)
      ? whole
      : `\n${to}${indent.slice(from.length)}`;
  });
}

/** The text of `range` with `edits` made, where `copy` gives the text of each part between them. */
export function applied(range: Range, edits: Edit[], copy: (part: Range) => string): string {
  let [text, at] = ['', range[0]];
  for (const edit of edits.toSorted((a, b) => a.range[0] - b.range[0])) {
    text += copy([at, edit.range[0]]) + edit.text;
    at = edit.range[1];
  }
  return text + copy([at, range[1]]);
}

/** Where a statement ends, with a comment that follows it on its line. */
export function endOfStatement({ text }: Source, { range: [, end] }: Node): number {
  const comment = /[\t ]*(\/\/.*|\/\*.*?\*\/(?=[\t ]*$))/my;
  comment.lastIndex = end;
  return comment.test(text) ? comment.lastIndex : end;
}

/** Takes a statement out, with its line where nothing else is on that. */
export function deletion(source: Source, statement: Node): Edit {
  const [start, end] = statement.range;
  const isAlone = startsLine(source, statement) && /[\r\n]/.test(source.text[end] ?? '');
  const { lineEnd } = layoutOf(source);
  // Of two blank lines around it, one goes too.
  const isSetOff =
    source.text.startsWith(lineEnd + lineEnd, end) && source.text.endsWith(lineEnd + lineEnd, lineStart(source, start));
  const before = lineStart(source, start) - lineEnd.length * (isSetOff ? 2 : 1);
  return { range: isAlone ? [before, end] : [start, end + (source.text[end] === ' ' ? 1 : 0)], text: '' };
}

const identifiersByName = perFile((source) =>
  groupBy(
    nodesOf(source, Kind.Identifier).filter((name) => !isKey(name)),
    ({ name }) => name,
  ),
);

/** `wanted`, with a number if need be, such that declaring it in `scope` hides nothing and clashes with nothing. */
export function freeName(source: Source, wanted: string, scope: Node): string {
  const isTaken = (name: string): boolean =>
    lookUp(source, name, scope) !== undefined || within(identifiersByName(source).get(name) ?? [], scope).length > 0;
  let name = wanted;
  for (let number = 2; isTaken(name); number++) name = `${wanted}${number}`;
  return name;
}
