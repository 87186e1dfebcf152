// Which type is written for a value, in TypeScript or JSDoc? This needs no type checker.
//
//   interface Options { signal?: AbortSignal }
//   function load(options: Options) {}   // options.signal is 'AbortSignal'

import { platform } from '../../known-apis/platform.js';
import { groupBy } from '../../lists.js';
import { parameterOf, type Parameter, type Variable } from './bindings.js';
import { perFile, perKey, perLink, type Query } from './cache.js';
import { nodesOf } from './node-index.js';
import { rootNode, rootVariable, type Path } from './paths.js';
import type { Source } from './source.js';
import { textOf } from './text.js';
import { isNamed, keyOf, Kind, nameOf, patternOf, type FunctionNode, type Node, type NodeOf } from './tree.js';

const localTypes = perFile((source) =>
  groupBy(
    [...nodesOf(source, Kind.TSInterfaceDeclaration), ...nodesOf(source, Kind.TSTypeAliasDeclaration)],
    ({ id }) => id.name,
  ),
);

/** The types whose members a type has. */
function partsOfType(source: Source, type: Node): Node[] {
  const named = (name: Node): Node[] =>
    name.type === Kind.Identifier ? (localTypes(source).get(name.name) ?? []) : [];
  switch (type.type) {
    case Kind.TSTypeLiteral:
      return type.members;
    case Kind.TSInterfaceDeclaration:
      return [...type.extends.flatMap(({ expression }) => named(expression)), ...type.body.body];
    case Kind.TSTypeAliasDeclaration:
      return [type.typeAnnotation];
    case Kind.TSUnionType:
    case Kind.TSIntersectionType:
      return type.types;
    case Kind.TSTypeReference: {
      const keepsMembers = isNamed(type.typeName, platform.keepsMembers);
      return keepsMembers ? (type.typeArguments?.params ?? []) : named(type.typeName);
    }
    default:
      return [];
  }
}

type Members = ReadonlyMap<string, Node>;

const noMembers: Members = new Map();

/** The members that a written type is known to have, through the interfaces and aliases of this file. */
export const membersOfType: Query<Node, Members> = perLink(noMembers, (source, type: Node): Members => {
  const parts = partsOfType(source, type);
  if (parts.length <= 1 && parts[0]?.type !== Kind.TSPropertySignature)
    return parts[0] ? membersOfType(source, parts[0]) : noMembers;
  const members = new Map<string, Node>();
  for (const part of parts) {
    if (part.type !== Kind.TSPropertySignature)
      membersOfType(source, part).forEach((member, key) => members.set(key, member));
    else if (part.typeAnnotation) members.set(keyOf(part) ?? '', part.typeAnnotation.typeAnnotation);
  }
  return members;
});

/** The type written on a parameter, a variable's name or a field. */
export function typeWrittenOn(node: Node | undefined): Node | undefined {
  if (node?.type === Kind.TSParameterProperty) return typeWrittenOn(node.parameter);
  if (node?.type === Kind.AssignmentPattern) return typeWrittenOn(node.left);
  const annotation = node && 'typeAnnotation' in node ? node.typeAnnotation : undefined;
  return annotation?.type === Kind.TSTypeAnnotation ? annotation.typeAnnotation : undefined;
}

function typeAt(source: Source, type: Node | undefined, keys: string[]): Node | undefined {
  return keys.reduce<Node | undefined>((outer, key) => {
    if (key === '*' && outer?.type === Kind.TSArrayType) return outer.elementType;
    return outer && membersOfType(source, outer).get(key);
  }, type);
}

const declarationKinds = new Set([
  Kind.VariableDeclarator,
  Kind.VariableDeclaration,
  Kind.ExportNamedDeclaration,
  Kind.ExportDefaultDeclaration,
  Kind.MethodDefinition,
  Kind.PropertyDefinition,
  Kind.Property,
  Kind.AssignmentExpression,
  Kind.ExpressionStatement,
]);

const documentsTypes = perFile(({ text }) => /@param\s+\{/.test(text));

/** The `@param` tags of a function's JSDoc, as written types by name: `signal`, `options.signal`. */
export const documentedParameters: Query<FunctionNode, { name: string; type: string }[]> = perKey(
  [],
  (source, fn: FunctionNode) => {
    if (!documentsTypes(source)) return [];
    let declaration: Node = fn;
    while (declarationKinds.has(declaration.parent?.type ?? Kind.Program))
      declaration = declaration.parent ?? declaration;
    let end = declaration.range[0];
    while (/\s/.test(source.text[end - 1] ?? '')) end--;
    if (!source.text.endsWith('*/', end)) return [];
    const comment = source.text.slice(source.text.lastIndexOf('/*', end - 3), end);
    return Array.from(comment.matchAll(/@param\s+\{([^@]*?)\}\s+\[?([\w$.]+)/g), ([, type = '', name = '']) => ({
      name,
      type,
    }));
  },
);

function documentedType(
  source: Source,
  { name }: Variable,
  { fn, keys: taken }: Parameter,
  keys: string[],
): string | undefined {
  return documentedParameters(source, fn).find((tag) =>
    taken.length > 0 ? tag.name.endsWith(`.${taken.concat(keys).join('.')}`) : tag.name === [name, ...keys].join('.'),
  )?.type;
}

function annotationOfVariable(source: Source, variable: Variable, keys: string[]): string | undefined {
  const parameter = parameterOf(source, variable);
  const whole = typeWrittenOn(parameter ? parameter.node : variable.identifiers[0]);
  const type = whole && typeAt(source, whole, parameter?.keys.length ? parameter.keys.concat(keys) : keys);
  return type ? textOf(source, type) : parameter && documentedType(source, variable, parameter, keys);
}

/** The written types of a class's fields, those among its constructor's parameters included. */
const fieldTypes = perKey(undefined, (_, { body }: NodeOf<Kind.ClassBody>) => {
  const types = new Map<string | undefined, Node | undefined>();
  for (const member of body) {
    if (member.type === Kind.PropertyDefinition) types.set(keyOf(member), typeWrittenOn(member));
    if (member.type !== Kind.MethodDefinition || member.kind !== 'constructor') continue;
    for (const each of member.value.params)
      if (each.type === Kind.TSParameterProperty) types.set(nameOf(patternOf(each.parameter)), typeWrittenOn(each));
  }
  return types;
});

/** The text of the type that an annotation or JSDoc gives a path. */
export function annotationOf(source: Source, path: Path): string | undefined {
  const variable = rootVariable(path);
  if (variable) return annotationOfVariable(source, variable, path.keys);
  const body = rootNode(path);
  const field = body?.type === Kind.ClassBody ? fieldTypes(source, body)?.get(path.keys[0] ?? '') : undefined;
  const type = field && typeAt(source, field, path.keys.slice(1));
  return type && textOf(source, type);
}

export const hasAnnotations = perFile(
  (source) =>
    nodesOf(source, Kind.TSTypeAnnotation).length > 0 ||
    nodesOf(source, Kind.Identifier).some(({ typeAnnotation }) => typeAnnotation),
);

export const isJavaScript = ({ filename }: Pick<Source, 'filename'>): boolean => /\.[cm]?jsx?$/.test(filename);

const primitiveKinds = new Set([
  Kind.TSStringKeyword,
  Kind.TSNumberKeyword,
  Kind.TSBooleanKeyword,
  Kind.TSFunctionType,
]);

/** Whether the type written on a name is one that can hold nothing. */
export const isPrimitiveAnnotation = (name: Node): boolean =>
  primitiveKinds.has(typeWrittenOn(name)?.type ?? Kind.Program);
