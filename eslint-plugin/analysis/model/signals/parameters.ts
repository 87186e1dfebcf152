// Which signals is a function given?
//
//   function load(url, options) { options.signal?.throwIfAborted(); }   // `signal` of its second argument

import { conventions } from '../../../known-apis/conventions.js';
import {
  annotationOf,
  documentedParameters,
  isPrimitiveAnnotation,
  membersOfType,
  typeWrittenOn,
} from '../../syntax/annotations.js';
import { parameterOf, readsOf, variableOf, type Parameter, type Variable } from '../../syntax/bindings.js';
import { perKey, type Query } from '../../syntax/cache.js';
import { isElementKey, isPlainKey } from '../../syntax/paths.js';
import type { Source } from '../../syntax/source.js';
import {
  assignmentTo,
  keyOf,
  Kind,
  memberOn,
  parametersOf,
  patternOf,
  wrapped,
  type FunctionNode,
  type Node,
  type NodeOf,
} from '../../syntax/tree.js';
import { typesOf, type Holding, type Slot } from './checked-types.js';
import { actsAsSignal, isLookalike, isLookalikeParameter, isReadAsSignal } from './lookalikes.js';
import { mayBeGivenSignal } from './parameter-cues.js';
import { isSignalName } from './recognition.js';
import { holdingOfRequest } from './requests.js';
import { holdingsInText, holdingsWritten, isVagueText, natureOfAnnotation } from './written-types.js';

/** A signal that a function has. */
export interface Given extends Holding {
  fn: FunctionNode;
  /** What `keys` are read from: a variable, `this`, or a pattern that does not take the signal out yet. */
  holder: Variable | NodeOf<Kind.ObjectPattern | Kind.ThisExpression>;
  /** The expression that gives it, where `keys` do not lead there by themselves: the call of a getter. */
  read?: Node;
  /** Where a caller puts it. Nothing where that is deeper than a key of an argument. */
  slot?: Slot;
  /**
   * Nothing for a signal that a caller passes. Otherwise: a parameter marked as `unused`; that of a `controller` which
   * a caller passes; one in a `field` or ref; that of a `local` controller; or any that is among untyped `options`.
   */
  kind?: 'unused' | 'controller' | 'field' | 'local' | 'options';
}

const namesOneSignal = (name: string | undefined): name is string =>
  isSignalName(name) && !conventions.signalList.test(name ?? '');

/** The object pattern that a value is taken apart by, as in `const { signal } = options ?? {}`. */
function patternTaking(read: Node): NodeOf<Kind.ObjectPattern> | undefined {
  const { parent } = wrapped(read);
  if (parent?.type === Kind.LogicalExpression) return patternTaking(parent);
  return parent?.type === Kind.VariableDeclarator && parent.id.type === Kind.ObjectPattern ? parent.id : undefined;
}

/** The expressions that stand for each key that the function reads from a variable. */
function keysRead(source: Source, variable: Variable): Map<string, Node[]> {
  const keys = new Map<string, Node[]>();
  const add = (key: string | undefined, value: Node): void => {
    if (!namesOneSignal(key) || !isPlainKey(key)) return;
    const target = patternOf(value.parent?.type === Kind.VariableDeclarator ? value.parent.id : value);
    const alias = target.type === Kind.Identifier ? variableOf(source, target) : undefined;
    const reads = keys.get(key) ?? [];
    keys.set(key, reads);
    reads.push(...(alias ? readsOf(alias) : [value]));
  };
  for (const read of readsOf(variable)) {
    const member = memberOn(read);
    if (member && !assignmentTo(member)) add(keyOf(member), wrapped(member));
    for (const each of patternTaking(read)?.properties ?? [])
      if (each.type === Kind.Property) add(keyOf(each), each.value);
  }
  return keys;
}

/** With no type to go by, a signal may be missing unless the function takes it for granted. */
function missingByUse(reads: Node[]): Holding['missing'] {
  const isTakenForGranted = (read: Node): boolean => memberOn(read)?.optional === false;
  return reads.length > 0 && reads.every(isTakenForGranted) ? undefined : 'undefined';
}

/** The signals that the function shows by reading them, where no type says what they are. */
function holdingsRead(source: Source, variable: Variable): Holding[] {
  if (conventions.maybeController.test(variable.name)) return [];
  return [...keysRead(source, variable)].flatMap(([key, reads]): Holding[] => {
    const nature =
      (reads[0] && typesOf(source)?.natureOf(reads[0])) ??
      natureOfAnnotation(source, annotationOf(source, { root: variable, keys: [key] }) ?? '');
    const isSignal = nature ? nature === 'signal' : !isLookalike(source, reads);
    return isSignal ? [{ keys: [key], missing: missingByUse(reads) }] : [];
  });
}

function holdingsAnnotated(source: Source, variable: Variable, { fn, node, keys }: Parameter): Holding[] {
  const key = keys[0];
  const whole = typeWrittenOn(node);
  if (whole) {
    if (key === undefined) return holdingsWritten(source, whole);
    if (keys.length > 1) return [];
    const itself = holdingsWritten(source, whole).find((each) => each.keys[0] === key);
    if (itself) return [{ ...itself, keys: [] }];
    const member = membersOfType(source, whole).get(key);
    return member ? holdingsWritten(source, member) : [];
  }
  const tags = documentedParameters(source, fn);
  if (tags.length === 0) return [];
  const documented = holdingsInText(source, annotationOf(source, { root: variable, keys: [] }) ?? '');
  const members = tags.flatMap(({ name, type }): Holding[] => {
    const [object, member, ...rest] = name.split('.');
    const isSignal =
      object === variable.name && member && rest.length === 0 && natureOfAnnotation(source, type) === 'signal';
    return isSignal ? [{ keys: [member] }] : [];
  });
  // JSDoc marks an optional parameter outside its type.
  return [...documented, ...members].map((each) => ({ ...each, missing: each.missing ?? 'undefined' }));
}

function holdingsOf(source: Source, variable: Variable, parameter: Parameter): Holding[] {
  const name = variable.identifiers[0];
  const types = typesOf(source);
  if (!name || isPrimitiveAnnotation(name)) return [];
  const typed = types?.holdingsOf(name) ?? [];
  const read = (): Holding[] => holdingsRead(source, variable);
  if (typed.length > 0) return typed[0]?.ambient === 'test' ? read() : typed;
  const written = annotationOf(source, { root: variable, keys: [] });
  const nature = types?.natureOf(name) ?? natureOfAnnotation(source, written ?? '');
  if (nature === 'controller') return [];
  if (nature === 'other') return read();

  const request = holdingOfRequest(source, variable, parameter, written);
  if (request) return [request];
  const annotated = holdingsAnnotated(source, variable, parameter);
  if (annotated.length > 0) return annotated;
  const reads = readsOf(variable);
  const isNamed =
    [variable.name, parameter.keys.at(-1)].some(namesOneSignal) && !isLookalikeParameter(source, variable, parameter);
  const isVague = isVagueText(written ?? '');
  const isSignal = isVague ? isNamed || actsAsSignal(reads) : isNamed && reads.some(isReadAsSignal);
  return isSignal ? [{ keys: [], missing: missingByUse(reads) }] : read();
}

const slotAt = (index: number, [key, ...deeper]: string[]): Slot | undefined =>
  deeper.length === 0 && !isElementKey(key) ? { index, key } : undefined;

function givenIn(source: Source, fn: FunctionNode, variable: Variable): Given[] {
  const name = variable.identifiers[0];
  if (name?.parent.type === Kind.RestElement) {
    // The rest of an object has what its pattern did not take. The rest of the arguments is a list.
    const pattern = name.parent.parent;
    const index = parametersOf(fn).findIndex((each) => patternOf(each) === pattern);
    if (pattern.type !== Kind.ObjectPattern || index < 0) return [];
    const holdings = [...holdingsLeftBy(source, pattern), ...holdingsRead(source, variable)];
    return holdings.map((each) => ({ ...each, fn, holder: variable, slot: slotAt(index, each.keys) }));
  }
  const parameter = parameterOf(source, variable);
  // By custom, such a name says that the parameter is left unused on purpose.
  const isUnused = variable.name.startsWith('_') && readsOf(variable).length === 0;
  if (!parameter || (isUnused && !namesOneSignal(variable.name))) return [];
  return holdingsOf(source, variable, parameter).map((each) => ({
    ...each,
    kind: isUnused ? 'unused' : undefined,
    missing: each.missing ?? (name?.optional ? 'undefined' : undefined),
    fn,
    holder: variable,
    slot: slotAt(parameter.index, [...parameter.keys, ...each.keys]),
  }));
}

/** The signals in the type of a pattern that it does not take out. */
function holdingsLeftBy(source: Source, pattern: NodeOf<Kind.ObjectPattern>): Holding[] {
  const written = typeWrittenOn(pattern);
  const holdings = typesOf(source)?.holdingsOf(pattern) ?? (written ? holdingsWritten(source, written) : []);
  const taken = pattern.properties.map((each) => (each.type === Kind.Property ? keyOf(each) : undefined));
  return holdings.filter(({ keys: [key], ambient }) => key !== undefined && !taken.includes(key) && ambient !== 'test');
}

/** The variables that a function's parameters declare. */
export const parameterVariablesOf = (source: Source, fn: FunctionNode): Variable[] =>
  source.scopeManager
    .getDeclaredVariables(fn)
    .filter(
      ({ name, defs }) =>
        name !== 'this' && defs.some((definition) => definition.node === fn && definition.name !== fn.id),
    );

/** The signals among the parameters of a function, the plainest first. */
export const signalParametersOf: Query<FunctionNode, Given[]> = perKey([], (source, fn: FunctionNode): Given[] => {
  const given: Given[] = [];
  if (!mayBeGivenSignal(source, fn)) return given;
  for (const variable of parameterVariablesOf(source, fn)) given.push(...givenIn(source, fn, variable));
  given.sort((a, b) => a.keys.length - b.keys.length);
  parametersOf(fn)
    .map(patternOf)
    .forEach((holder, index) => {
      if (holder.type !== Kind.ObjectPattern || holder.properties.at(-1)?.type === Kind.RestElement) return;
      for (const each of holdingsLeftBy(source, holder))
        given.push({ ...each, fn, holder, slot: slotAt(index, each.keys) });
    });
  return given;
});

/** Those that the function does not mark as unused. */
export const givenTo: Query<FunctionNode, Given[]> = perKey([], (source, fn: FunctionNode) =>
  signalParametersOf(source, fn).filter(({ kind }) => kind !== 'unused'),
);

/** The signal as the reader knows it: `signal`, `options.signal`, `this.controller.signal`. */
export function nameOfGiven({ holder, keys }: Given): string {
  if ('defs' in holder) return [holder.name, ...keys].join('.');
  return (holder.type === Kind.ThisExpression ? ['this', ...keys] : keys).join('.');
}
