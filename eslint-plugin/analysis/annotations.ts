import { parameterOf, type Variable } from './bindings.js';
import { groupBy, nodesOf } from './nodes.js';
import { rootNode, rootVariable, type Path } from './paths.js';
import { perFile, textOf, type Source } from './source.js';
import { keyOf, Kind, type FunctionNode, type Node } from './syntax.js';

const localTypes = perFile((source) =>
  groupBy(
    [...nodesOf(source, Kind.TSInterfaceDeclaration), ...nodesOf(source, Kind.TSTypeAliasDeclaration)],
    ({ id }) => id.name,
  ),
);

function gatherMembers(source: Source, type: Node, seen: Set<Node>): Map<string, Node> {
  if (seen.has(type)) return new Map();
  seen.add(type);
  const merged = (types: Node[]): Map<string, Node> =>
    new Map(types.flatMap((each) => [...gatherMembers(source, each, seen)]));
  const named = (name: Node): Node[] =>
    name.type === Kind.Identifier ? (localTypes(source).get(name.name) ?? []) : [];
  switch (type.type) {
    case Kind.TSPropertySignature:
      return new Map(type.typeAnnotation ? [[keyOf(type) ?? '', type.typeAnnotation.typeAnnotation]] : []);
    case Kind.TSTypeLiteral:
      return merged(type.members);
    case Kind.TSInterfaceDeclaration:
      return merged([...type.extends.flatMap(({ expression }) => named(expression)), ...type.body.body]);
    case Kind.TSTypeAliasDeclaration:
      return merged([type.typeAnnotation]);
    case Kind.TSUnionType:
    case Kind.TSIntersectionType:
      return merged(type.types);
    case Kind.TSTypeReference: {
      const keepsMembers = /^(Partial|Readonly|Required|NonNullable)$/.test(textOf(source, type.typeName));
      return merged(keepsMembers ? (type.typeArguments?.params ?? []) : named(type.typeName));
    }
    default:
      return new Map();
  }
}

const membersByText = perFile(() => new Map<string, Map<string, Node>>());

/** The members that a written type is known to have, through the interfaces and aliases of this file. */
export function membersOfType(source: Source, type: Node): ReadonlyMap<string, Node> {
  const [known, text] = [membersByText(source), textOf(source, type)];
  const members = known.get(text) ?? gatherMembers(source, type, new Set());
  known.set(text, members);
  return members;
}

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

/** The `@param` tags of a function's JSDoc, as written types by name: `signal`, `options.signal`. */
export function documentedParameters(source: Source, fn: FunctionNode): Map<string, string> {
  let declaration: Node = fn;
  while (declarationKinds.has(declaration.parent?.type ?? Kind.Program))
    declaration = declaration.parent ?? declaration;
  let end = declaration.range[0];
  while (/\s/.test(source.text[end - 1] ?? '')) end--;
  if (!source.text.endsWith('*/', end)) return new Map();
  const comment = source.text.slice(source.text.lastIndexOf('/*', end - 3), end);
  return new Map(
    Array.from(comment.matchAll(/@param\s+\{([^@]*?)\}\s+\[?([\w$.]+)/g), ([, type = '', name = '']) => [name, type]),
  );
}

function annotationOfVariable(source: Source, variable: Variable, keys: string[]): string | undefined {
  const parameter = parameterOf(source, variable);
  const type = parameter
    ? typeAt(source, typeWrittenOn(parameter.fn.params[parameter.index]), [...parameter.keys, ...keys])
    : typeAt(source, typeWrittenOn(variable.identifiers[0]), keys);
  if (type || !parameter) return type && textOf(source, type);
  const wanted = [...(parameter.keys.length > 0 ? parameter.keys : [variable.name]), ...keys].join('.');
  for (const [name, written] of documentedParameters(source, parameter.fn)) {
    if (parameter.keys.length > 0 ? name.endsWith(`.${wanted}`) : name === wanted) return written;
  }
  return undefined;
}

function typeOfField(body: Node, key: string): Node | undefined {
  for (const member of body.type === Kind.ClassBody ? body.body : []) {
    if (member.type === Kind.PropertyDefinition && keyOf(member) === key) return typeWrittenOn(member);
    if (member.type !== Kind.MethodDefinition || member.kind !== 'constructor') continue;
    const parameter = member.value.params.find(
      (each) =>
        each.type === Kind.TSParameterProperty &&
        each.parameter.type === Kind.Identifier &&
        each.parameter.name === key,
    );
    if (parameter) return typeWrittenOn(parameter);
  }
  return undefined;
}

/** The text of the type that an annotation or JSDoc gives a path. */
export function annotationOf(source: Source, path: Path): string | undefined {
  const [variable, node] = [rootVariable(path), rootNode(path)];
  if (variable) return annotationOfVariable(source, variable, path.keys);
  const [field, ...keys] = path.keys;
  const type = node && field !== undefined ? typeAt(source, typeOfField(node, field), keys) : undefined;
  return type && textOf(source, type);
}
