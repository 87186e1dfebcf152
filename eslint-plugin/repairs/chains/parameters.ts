// Gives one function a place for a signal: in its options where that changes nothing else, or as a last parameter.
//
//   function load(id, { retries } = {})   // becomes `load(id, { retries, signal } = {})`
//   function load(id)                     // becomes `load(id, signal)`

import { documentedParameters, membersOfType, typeWrittenOn } from '../../analysis/syntax/annotations.js';
import { readsOf, variableOf } from '../../analysis/syntax/bindings.js';
import { nodesOf } from '../../analysis/syntax/node-index.js';
import { resolve } from '../../analysis/syntax/paths.js';
import type { Definition, Source } from '../../analysis/syntax/source.js';
import { textOf } from '../../analysis/syntax/text.js';
import {
  assignmentTo,
  callOf,
  isNullish,
  keyOf,
  Kind,
  memberOn,
  parametersOf,
  patternOf,
  wrapped,
  type Call,
  type FunctionNode,
  type Node,
} from '../../analysis/syntax/tree.js';
import { askAboutType, optionalFlag } from '../../analysis/syntax/type-checker.js';
import { conventions } from '../../known-apis/conventions.js';
import type { Edit } from '../../rule.js';
import { addProperty, propertyWith, surround } from '../arguments.js';
import { breakAt, endOfStatement, freeName, indentOf, insertAt, layoutOf, startsLine } from '../layout.js';
import { isPlainData } from '../safety/plain-data.js';
import type { Spelling } from '../signals.js';

/** A function, or a declaration of one with no body, such as the method of an interface. */
export interface Signature {
  source: Source;
  node: Node & { params: Node[] };
}

/** The new place for the signal, and how the function spells it. */
export interface Opening {
  index: number;
  key?: 'signal';
  spelling: Spelling;
}

const member = 'signal?: AbortSignal';

const takesApart = (pattern: Node): boolean =>
  pattern.type === Kind.ObjectPattern &&
  pattern.properties.every((each) => each.type === Kind.Property && keyOf(each) !== 'signal');

/** Whether a function only reads single options, so that one more, or a copy, makes no difference to it. */
function onlyReadsKeys(source: Source, parameter: Node): boolean {
  if (parameter.type !== Kind.Identifier) return takesApart(parameter);
  const variable = variableOf(source, parameter);
  if (!variable || !conventions.options.test(parameter.name)) return false;
  if (variable.references.some((each) => each.isWrite() && each.identifier !== parameter)) return false;
  return readsOf(variable).every((read) => {
    const [key, { parent }] = [memberOn(read), wrapped(read)];
    if (key) return !key.computed && keyOf(key) !== 'signal' && !assignmentTo(key) && !callOf(key);
    return parent?.type === Kind.VariableDeclarator && takesApart(parent.id);
  });
}

const isExtensible = (type: Node | undefined): boolean =>
  !type || [Kind.TSTypeLiteral, Kind.TSTypeReference, Kind.TSIntersectionType].includes(type.type);

/** Whether the signal can join the options in the last parameter, as `call` gives them. */
function canJoinOptions({ source, fn }: Definition, caller: Source, call: Call): boolean {
  const parameters = parametersOf(fn);
  const last = parameters.at(-1);
  if (!last || !onlyReadsKeys(source, patternOf(last)) || documentedParameters(source, fn).length > 0) return false;
  const type = typeWrittenOn(last);
  if (!isExtensible(type) || (!type && layoutOf(source).isTypeScript)) return false;
  const isTaken = askAboutType(source, patternOf(last), (checker, whole) => {
    const options = checker.getNonNullableType(whole);
    return (
      options.isUnion() || options.getProperty('signal') !== undefined || options.getStringIndexType() !== undefined
    );
  });
  if (isTaken === true || (type && membersOfType(source, type).has('signal'))) return false;

  const given = call.arguments[parameters.length - 1];
  const hasEmptyDefault =
    last.type === Kind.AssignmentPattern &&
    last.right.type === Kind.ObjectExpression &&
    last.right.properties.length === 0;
  if (given && resolve(caller, given)?.type === Kind.ObjectExpression) return true;
  if (given && !isNullish(given))
    return (hasEmptyDefault || last.type !== Kind.AssignmentPattern) && isPlainData(caller, given);
  // Options that were left out become `{ signal }`, which must be as good as none.
  const hasOnlyOptional = askAboutType(source, patternOf(last), (checker, whole) =>
    checker
      .getNonNullableType(whole)
      .getProperties()
      .every(({ flags }) => flags & optionalFlag),
  );
  return hasEmptyDefault || (last.type === Kind.Identifier && hasOnlyOptional === true);
}

/** The members of a type that one parameter alone has: it is written there, or declared in the file for it alone. */
function ownMembersOf(source: Source, type: Node): { body: Node; members: Node[] } | undefined {
  if (type.type === Kind.TSTypeLiteral) return { body: type, members: type.members };
  const name = textOf(source, type);
  const declarations = [
    ...nodesOf(source, Kind.TSInterfaceDeclaration),
    ...nodesOf(source, Kind.TSTypeAliasDeclaration),
  ];
  const declaration = declarations.find(({ id, parent }) => id.name === name && parent.type === Kind.Program);
  const [variable] = declaration ? source.scopeManager.getDeclaredVariables(declaration) : [];
  if (!declaration || variable?.references.length !== 1) return undefined;
  if (declaration.type === Kind.TSInterfaceDeclaration)
    return { body: declaration.body, members: declaration.body.body };
  return declaration.typeAnnotation.type === Kind.TSTypeLiteral
    ? ownMembersOf(source, declaration.typeAnnotation)
    : undefined;
}

/** A type that other code has too stays as it is, or all of that would seem to take a signal. */
function extendType(source: Source, type: Node | undefined): Edit[] {
  if (!type) return [];
  const own = ownMembersOf(source, type);
  if (!own) return [insertAt(type.range[1], ` & { ${member} }`)];
  const last = own.members.at(-1);
  if (!last) return [insertAt(own.body.range[0] + 1, ` ${member} `)];
  const separator = /[;,]$/.exec(textOf(source, last))?.[0];
  if (!startsLine(source, last)) return [insertAt(last.range[1], `${separator ? '' : ';'} ${member}`)];
  return [insertAt(endOfStatement(source, last), breakAt(source, last) + member + (separator ?? ''))];
}

function addParameter({ source, node }: Signature, name: string): Edit[] {
  const text = layoutOf(source).isTypeScript ? `${name}?: AbortSignal` : name;
  const last = node.params.at(-1);
  if (!last) {
    const typeParameters = 'typeParameters' in node ? node.typeParameters : undefined;
    const key = 'key' in node ? node.key : undefined;
    return [insertAt(source.text.indexOf('(', (typeParameters ?? key)?.range[1] ?? node.range[0]) + 1, text)];
  }
  const isBare =
    node.type === Kind.ArrowFunctionExpression && !source.text.slice(node.range[0], last.range[1]).includes('(');
  return isBare ? surround(last, '(', `, ${text})`) : [insertAt(last.range[1], `,${breakAt(source, last)}${text}`)];
}

/** In JavaScript whose JSDoc gives the types, the new parameter needs its tag. */
function addTag(source: Source, fn: FunctionNode, name: string): Edit[] {
  if (layoutOf(source).isTypeScript || documentedParameters(source, fn).length === 0) return [];
  const close = source.text.lastIndexOf('*/', fn.range[0]);
  const lastTag = source.text.lastIndexOf('@param', close);
  const tag = `@param {AbortSignal} [${name}]`;
  const next = /\r?\n[\t ]*\*(\/| ?@)/.exec(source.text.slice(lastTag, close + 2));
  if (!next) return [insertAt(close, `${tag} `)];
  return [insertAt(lastTag + next.index, `${layoutOf(source).lineEnd}${indentOf(source, fn)} * ${tag}`)];
}

/** `edit` takes the edits of the function's own file, and of those of the `signatures` that declare it too. */
export function makeOpening(
  definition: Definition,
  signatures: Signature[],
  caller: { source: Source; call: Call },
  edit: (source: Source, edits: Edit[]) => void,
): Opening {
  const { source, fn } = definition;
  const all = [{ source, node: fn }, ...signatures];
  const parameters = parametersOf(fn);
  const name = freeName(source, 'signal', fn);
  const last = parameters.at(-1);
  const joins = signatures.every(({ node }) => isExtensible(typeWrittenOn(node.params.at(-1))));
  if (!last || !joins || !canJoinOptions(definition, caller.source, caller.call)) {
    for (const each of all) edit(each.source, addParameter(each, name));
    edit(source, addTag(source, fn, name));
    return { index: parameters.length, spelling: { text: name, missing: 'undefined', edits: [] } };
  }

  for (const each of all) edit(each.source, extendType(each.source, typeWrittenOn(each.node.params.at(-1))));
  const options = patternOf(last);
  if (options.type === Kind.ObjectPattern) edit(source, [addProperty(source, options, propertyWith('signal', name))]);
  const mayBeLeftOut = last.type === Kind.Identifier && (last.optional || !layoutOf(source).isTypeScript);
  const text = options.type === Kind.Identifier ? `${options.name}${mayBeLeftOut ? '?' : ''}.signal` : name;
  return { index: parameters.length - 1, key: 'signal', spelling: { text, missing: 'undefined', edits: [] } };
}
