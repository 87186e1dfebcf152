// Which variable does a name mean, and where does it get its values?
//
//   function load({ signal }) {}   // `signal` is the key 'signal' of parameter 0

import type { Definition, DefinitionType, Scope, Variable } from '@typescript-eslint/scope-manager';
import type { TSESTree } from '@typescript-eslint/types';
import { perKey } from './cache.js';
import type { Source } from './source.js';
import { contains, isFunction, isNullish, keyOf, Kind, parametersOf, type FunctionNode, type Node } from './tree.js';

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
export function readsOf(variable: Variable): Node[] {
  const reads: Node[] = [];
  for (const reference of variable.references)
    if (reference.isRead() && reference.identifier.parent.type !== Kind.TSTypeQuery) reads.push(reference.identifier);
  return reads;
}

/** A parameter, or with `keys`, what is destructured from one. */
export interface Parameter {
  kind: 'parameter';
  fn: FunctionNode;
  /** The whole parameter, as the function's head has it. */
  node: Node;
  /** The index of its argument in a call. */
  index: number;
  keys: string[];
}

/** Where a variable gets a value: `value` itself, or what `keys` lead to from it. The key `*` is any element. */
export type Write = { kind: 'value'; value: Node; keys: string[] } | Parameter | { kind: 'unknown' };

/** Reads a binding pattern from the inside out. */
function writeThrough(target: Node, keys: string[] = []): Write {
  const { parent } = target;
  if (isFunction(parent))
    return { kind: 'parameter', fn: parent, node: target, index: parametersOf(parent).indexOf(target), keys };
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
  const writes: Write[] = [];
  // A name with a default has two references that write to it.
  const targets = new Set<Node>();
  for (const reference of variable.references) if (reference.isWrite()) targets.add(reference.identifier);
  for (const definition of variable.defs) {
    const type = kindOfDefinition(definition);
    if (type === 'Parameter') targets.add(definition.name);
    else if (type === 'FunctionName' || type === 'ClassName') {
      if (definition.node.type !== Kind.TSDeclareFunction)
        writes.push({ kind: 'value', value: definition.node, keys: [] });
    } else if (type !== 'Variable' && type !== 'Type') writes.push({ kind: 'unknown' });
  }
  for (const target of targets) {
    const write = writeThrough(target);
    if (write.kind !== 'value' || !isNullish(write.value)) writes.push(write);
  }
  return writes;
});

/** What a statement that surely ran before has put in a variable, as in `signal = own.signal`. */
export function lastAssigned(source: Source, expression: Node): Node | undefined {
  const variable = expression.type === Kind.Identifier ? variableOf(source, expression) : undefined;
  const last = (variable ? writesOf(source, variable) : []).findLast(
    (write) => write.kind === 'value' && write.value.range[1] < expression.range[0],
  );
  const value = last?.kind === 'value' && last.keys.length === 0 ? last.value : undefined;
  const statement =
    value?.parent?.type === Kind.AssignmentExpression && value.parent.operator === '='
      ? value.parent.parent
      : undefined;
  const block = statement?.parent;
  const isSure = block?.type === Kind.BlockStatement && contains(block, expression);
  return isSure ? value : undefined;
}

/** The parameter that a variable is, or is destructured from. */
export const parameterOf = (source: Source, variable: Variable): Parameter | undefined =>
  writesOf(source, variable).find((write) => write.kind === 'parameter');
