import type { Definition, DefinitionType, Scope, Variable } from '@typescript-eslint/scope-manager';
import type { TSESTree } from '@typescript-eslint/types';
import { perKey, type Source } from './source.js';
import { isFunction, isNullish, keyOf, Kind, type FunctionNode, type Node } from './syntax.js';

export type { Variable };

/** As text, since loading the enum would load all of the scope manager. */
const kindOfDefinition = ({ type }: Definition): `${DefinitionType}` => type;

function scopeAround(source: Source, node: Node): Scope | null {
  for (let at: Node | undefined = node; at; at = at.parent) {
    const scope = source.scopeManager.acquire(at, true);
    if (scope) return scope;
  }
  return null;
}

/** The variable that `name` means at `node`. Nothing for a global, whether or not the config declares it. */
export function lookUp(source: Source, name: string, node: Node): Variable | undefined {
  for (let scope = scopeAround(source, node); scope; scope = scope.upper) {
    const variable = scope.set.get(name);
    if (variable?.defs.some((definition) => kindOfDefinition(definition) !== 'Type')) return variable;
  }
  return undefined;
}

export const variableOf = perKey(undefined, (source, identifier: TSESTree.Identifier): Variable | undefined =>
  // A function's name belongs to the scope around it.
  lookUp(
    source,
    identifier.name,
    identifier.parent.type === Kind.FunctionDeclaration && identifier.parent.id === identifier
      ? identifier.parent.parent
      : identifier,
  ),
);

/** The identifiers that read a variable. */
export const readsOf = (variable: Variable): Node[] =>
  variable.references
    .filter((reference) => reference.isRead() && reference.identifier.parent.type !== Kind.TSTypeQuery)
    .map(({ identifier }) => identifier);

/** Where a variable gets a value: `value` itself, or what `keys` lead to from it. The key `*` is any element. */
export type Write =
  | { kind: 'value'; value: Node; keys: string[] }
  | { kind: 'parameter'; fn: FunctionNode; index: number; keys: string[] }
  | { kind: 'unknown' };

/** Reads a binding pattern from the inside out. */
function writeThrough(target: Node, keys: string[] = []): Write {
  const { parent } = target;
  if (isFunction(parent))
    return { kind: 'parameter', fn: parent, index: parent.params.findIndex((each) => each === target), keys };
  if (!parent) return { kind: 'unknown' };
  switch (parent.type) {
    case Kind.AssignmentPattern:
    case Kind.TSParameterProperty:
    case Kind.RestElement:
      return parent.parent.type === Kind.ObjectPattern ? { kind: 'unknown' } : writeThrough(parent, keys);
    case Kind.Property:
      return writeThrough(parent.parent, [keyOf(parent) ?? '*', ...keys]);
    case Kind.ArrayPattern:
      return writeThrough(parent, [String(parent.elements.findIndex((each) => each === target)), ...keys]);
    case Kind.VariableDeclarator: {
      const loop = parent.parent.parent;
      if (loop.type === Kind.ForOfStatement && loop.left === parent.parent)
        return { kind: 'value', value: loop.right, keys: ['*', ...keys] };
      return parent.init ? { kind: 'value', value: parent.init, keys } : { kind: 'unknown' };
    }
    case Kind.AssignmentExpression:
      return { kind: 'value', value: parent.right, keys };
    default:
      return { kind: 'unknown' };
  }
}

/** Every way in which a variable gets a value, less defaults, `null` and `undefined`. */
export const writesOf = perKey([], (_, variable: Variable): Write[] => {
  const targets = new Set<Node>(
    variable.references.filter((reference) => reference.isWrite()).map(({ identifier }) => identifier),
  );
  const declared: Write[] = [];
  for (const definition of variable.defs) {
    const [type, { name, node }] = [kindOfDefinition(definition), definition];
    if (type === 'Parameter') targets.add(name);
    else if (type === 'FunctionName' || type === 'ClassName') {
      if (node.type !== Kind.TSDeclareFunction) declared.push({ kind: 'value', value: node, keys: [] });
    } else if (type !== 'Variable' && type !== 'Type') declared.push({ kind: 'unknown' });
  }
  const written = Array.from(targets, (target) => writeThrough(target));
  return [...declared, ...written.filter((write) => write.kind !== 'value' || !isNullish(write.value))];
});

/** The parameter that a variable is, or is destructured from. */
export const parameterOf = (source: Source, variable: Variable): Extract<Write, { kind: 'parameter' }> | undefined =>
  writesOf(source, variable).find((write) => write.kind === 'parameter');
