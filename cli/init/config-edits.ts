// Small edits to a config file, in JavaScript or JSON, that leave the rest of its text as it is. Each gives nothing
// where the file's shape does not show that the edit is right.
import {
  parseSync,
  type Argument,
  type ArrayExpression,
  type ArrowFunctionExpression,
  type Expression,
  type ObjectExpression,
  type Program,
  type Span,
} from 'oxc-parser';
import { styleOf, type Style } from './style.js';
import type { Step } from './survey.js';

export interface Config {
  text: string;
  isJson: boolean;
  isCommonJs: boolean;
  /** What the file exports, or all of a JSON file. */
  value: Expression;
  program: Program;
  style: Style;
}

type List = ArrayExpression | ObjectExpression;

/** JSON is parsed as JavaScript, with a parenthesis in front. */
const shiftOf = ({ isJson }: Pick<Config, 'isJson'>): number => Number(isJson);

/** Looks through casts, parentheses and the name of a constant. */
function valueOf(node: Expression, program: Program): Expression {
  if (
    node.type === 'TSAsExpression' ||
    node.type === 'TSSatisfiesExpression' ||
    node.type === 'ParenthesizedExpression'
  )
    return valueOf(node.expression, program);
  if (node.type !== 'Identifier') return node;
  const constants = program.body.flatMap((each) =>
    each.type === 'VariableDeclaration' && each.kind === 'const' ? each.declarations : [],
  );
  const init = constants.find(({ id }) => id.type === 'Identifier' && id.name === node.name)?.init;
  return init && init.end < node.start ? valueOf(init, program) : node;
}

export function readConfig(name: string, text: string): Config | undefined {
  const isJson = /\.jsonc?$/.test(name);
  const { program, errors } = parseSync(isJson ? 'config.js' : name, isJson ? `(${text}\n)` : text);
  if (errors.length > 0) return undefined;
  for (const statement of program.body) {
    const found = (node: Expression, isCommonJs = false): Config => ({
      text,
      isJson,
      isCommonJs,
      program,
      style: styleOf(text, program, isJson),
      value: valueOf(node, program),
    });
    if (statement.type === 'ExportDefaultDeclaration') return found(statement.declaration as Expression);
    if (statement.type !== 'ExpressionStatement') continue;
    const { expression } = statement;
    if (isJson) return found(expression);
    if (
      expression.type === 'AssignmentExpression' &&
      text.slice(expression.left.start, expression.left.end) === 'module.exports'
    )
      return found(expression.right, true);
  }
  return undefined;
}

/** The arguments of `defineConfig(…)` or `tseslint.config(…)`. What any other call does with them is not known. */
export function argumentsOfHelper({ value, text }: Config): Argument[] | undefined {
  const isHelper =
    value.type === 'CallExpression' &&
    /^(defineConfig|defineProject|\w+\.config)$/.test(text.slice(value.callee.start, value.callee.end));
  return isHelper ? value.arguments : undefined;
}

const splice = (config: Config, start: number, end: number, added: string): string =>
  config.text.slice(0, start - shiftOf(config)) + added + config.text.slice(end - shiftOf(config));

/** The line end and the indentation before a node that begins a line. */
const breakBefore = (config: Config, { start }: Span): string | undefined =>
  /\r?\n[ \t]*$/.exec(config.text.slice(0, start - shiftOf(config)))?.[0];

/** Adds an item after `last`, on a line of its own if that is. A line end in `item` is followed by no indentation. */
export function insertAfter(config: Config, last: Span, item: string): string {
  const lineBreak = breakBefore(config, last);
  if (lineBreak === undefined) return splice(config, last.end, last.end, `, ${item}`);
  // A comment at the end of the line is about `last`, and stays with it.
  const [rest = '', comma = '', comment = ''] =
    /^([ \t]*,)?([ \t]*\/\/.*)?/.exec(config.text.slice(last.end - shiftOf(config))) ?? [];
  return splice(
    config,
    last.end,
    last.end + rest.length,
    `,${comment}${lineBreak}${item.replaceAll('\n', lineBreak)}${comma.trim()}`,
  );
}

const lastOf = (list: List): Span | undefined =>
  (list.type === 'ArrayExpression' ? list.elements : list.properties).findLast((each) => each !== null);

export function append(config: Config, list: List, item: string): string {
  const last = lastOf(list);
  if (last) return insertAfter(config, last, item);
  return splice(config, list.start + 1, list.start + 1, list.type === 'ArrayExpression' ? item : ` ${item} `);
}

export const quoted = ({ style: { quote } }: Config, text: string): string =>
  quote === '"' ? JSON.stringify(text) : `'${text}'`;

/** Adds a line before the file's imports, and after `'use strict'` and the comments that may speak for the whole file. */
export function withImport({ text, program, style }: Config, line: string): string | undefined {
  const first = program.body.find((statement) => !('directive' in statement && statement.directive));
  const isImport = first?.type === 'ImportDeclaration' || /require\(/.test(text.slice(first?.start, first?.end));
  const directive = program.body.findLast((each) => each.end <= (first?.start ?? 0));
  const afterDirectives = directive ? text.indexOf('\n', directive.end) + 1 : 0;
  const at = isImport ? (first?.start ?? 0) : afterDirectives;
  return program.hashbang ? undefined : text.slice(0, at) + line + style.lineEnd + text.slice(at);
}

/** How to change one key. */
export interface Change {
  /** The code of its value, for where it has none. */
  fresh: (config: Config) => string;
  /** The new text of the file, for where it has one. */
  existing: (config: Config, value: Expression) => string | undefined;
}

function changeIn(
  config: Config,
  object: Argument | undefined,
  [key = '', ...deeper]: string[],
  change: Change,
): string | undefined {
  // A spread or a computed key may hold the same setting.
  if (object?.type !== 'ObjectExpression') return undefined;
  const properties = object.properties.flatMap((each) => (each.type === 'Property' && !each.computed ? [each] : []));
  if (properties.length < object.properties.length) return undefined;
  const own = properties.findLast(
    ({ key: name }) => ('name' in name ? name.name : 'value' in name && name.value) === key,
  );
  if (own) return deeper.length > 0 ? changeIn(config, own.value, deeper, change) : change.existing(config, own.value);
  const keyOf = (name: string): string => (config.isJson || !/^\w+$/.test(name) ? quoted(config, name) : name);
  const last = lastOf(object);
  const { step, trailingComma } = config.style;
  const wrap = (property: string): string =>
    last && breakBefore(config, last)
      ? `{${`\n${property}`.replaceAll('\n', `\n${step}`)}${trailingComma}\n}`
      : `{ ${property} }`;
  const value = deeper.reduceRight((inner, name) => wrap(`${keyOf(name)}: ${inner}`), change.fresh(config));
  return append(config, object, `${keyOf(key)}: ${value}`);
}

/** The object that a function gives, if it has one way to end. */
function resultOf({ body }: ArrowFunctionExpression, { text }: Config): Expression | null | undefined {
  if (body.type !== 'BlockStatement') return body;
  const last = body.body.at(-1);
  const isOnlyEnding = !/\breturn\b/.test(text.slice(body.start, last?.start));
  return last?.type === 'ReturnStatement' && isOnlyEnding ? last.argument : undefined;
}

/** The settings themselves, within `defineConfig(…)`, a function that gives them, or the last part of a `mergeConfig`. */
function settingsIn(config: Config, node: Argument | null | undefined): Expression | undefined {
  if (!node || node.type === 'SpreadElement') return undefined;
  const value = valueOf(node, config.program);
  if (value.type === 'ArrowFunctionExpression') {
    const result = resultOf(value, config);
    // A name there may be the function's own, and not the constant that `valueOf` would find.
    return result?.type === 'Identifier' ? undefined : settingsIn(config, result);
  }
  if (value.type !== 'CallExpression') return value;
  const isMerge = value.callee.type === 'Identifier' && value.callee.name === 'mergeConfig';
  return settingsIn(config, isMerge ? value.arguments[1] : argumentsOfHelper({ ...config, value })?.[0]);
}

/** Changes the value that `keys` lead to in the config's object, and adds the keys that are missing. */
export const changeKey = (config: Config, keys: string[], change: Change): string | undefined =>
  changeIn(config, settingsIn(config, config.value), keys, change);

export const replaced = (config: Config, node: Expression, code: string): string =>
  splice(config, node.start, node.end, code);

/** For a key that takes a string or a list of them. */
export const addToList = (item: string): Change => ({
  fresh: (config) => `[${quoted(config, item)}]`,
  existing(config, value) {
    if (value.type === 'ArrayExpression') return append(config, value, quoted(config, item));
    return value.type === 'Literal'
      ? replaced(config, value, `[${value.raw ?? ''}, ${quoted(config, item)}]`)
      : undefined;
  },
});

/** For a key that takes a string. `next` gives nothing for a value that has to stay. */
export const setText = (next: (present?: string) => string | undefined): Change => ({
  fresh: (config) => quoted(config, next() ?? ''),
  existing(config, value) {
    const text = value.type === 'Literal' && typeof value.value === 'string' ? next(value.value) : undefined;
    return text === undefined ? undefined : replaced(config, value, quoted(config, text));
  },
});

/** An edit of a file that exists. It is dropped if the result would not parse. */
export const editing = (file: string, edit: (config: Config) => string | undefined): Step['edit'] => ({
  file,
  change(text) {
    const config = text === undefined ? undefined : readConfig(file, text);
    const edited = config && edit(config);
    return edited !== undefined && readConfig(file, edited) ? edited : undefined;
  },
});
