// Where does the type checker show a signal: in a value, or among the parameters of a callee?
//
//   declare function get(url: string, init?: RequestInit): Promise<Response>;   // under `signal` of argument 1

import type { Node as TsNode, Signature, Type, TypeChecker } from 'typescript';
import { conventions } from '../../../known-apis/conventions.js';
import { perFile } from '../../syntax/cache.js';
import type { Source } from '../../syntax/source.js';
import { Kind, type Call, type Node } from '../../syntax/tree.js';
import {
  armsOf,
  askAboutType,
  categoryOfType,
  hasProperty,
  isPublicData,
  optionalFlag,
  parametersOfSignature,
  perType,
  propertiesOfType,
  requiredBy,
  type Category,
  type TypeQuestion,
} from '../../syntax/type-checker.js';

/** What a value is, as far as cancellation goes. */
export type Nature = 'signal' | 'controller' | 'other';

/** A signal that `keys` lead to from a value. With no keys, the value is the signal. */
export interface Holding {
  keys: string[];
  /** What may stand in the signal's place. */
  missing?: 'undefined' | 'null';
  /** It belongs to a request or a test, whose code has one whether it asked for one or not. */
  ambient?: 'request' | 'test';
}

/** Where a call takes a signal: as the argument at `index`, or under `key` of it. */
export interface Slot {
  index: number;
  key?: string;
}

export interface CallType {
  slots: Slot[];
  /** How many arguments cannot be left out. */
  required: number;
  result: Category | undefined;
}

/** All that the rules ask of a type checker. An answer of `undefined` means that it cannot tell. */
export interface Types {
  natureOf(node: Node): Nature | undefined;
  categoryOf(node: Node): Category | undefined;
  /** The signals that the type of a value shows. */
  holdingsOf(node: Node): Holding[];
  /** The keys that lead to a signal in a value, or in one of its properties. */
  deepKeysOf(node: Node): string[][];
  /** The same for what a callee takes as its argument at `index`. */
  deepKeysTakenBy(call: Call, index: number): string[][];
  /** The keys under which plain data, such as a context, has a controller. */
  controllerKeysOf(node: Node): string[];
  /** Whether a value may have the key. */
  hasKey(node: Node, key: string): boolean | undefined;
  /** Where the callee takes a signal, in an overload that fits the arguments. Nothing where its type shows no place. */
  callTypeOf(call: Call): CallType | undefined;
}

const isSignalType = (type: Type): boolean =>
  hasProperty(type, 'aborted') &&
  (hasProperty(type, 'addEventListener') || hasProperty(type, 'onabort') || hasProperty(type, 'throwIfAborted'));

const isControllerType = (type: Type): boolean =>
  hasProperty(type, 'signal') && hasProperty(type, 'abort') && type.getProperties().length <= 3;

const natureOfType = perType((checker, type): Nature | undefined => {
  const natures = new Set(
    armsOf(checker, type).map((arm) => {
      if (isSignalType(arm)) return 'signal';
      if (isControllerType(arm)) return 'controller';
      // `any`, `unknown`, an unresolved type and a bare event target all might be signals.
      const vague = propertiesOfType(checker, arm).every(
        ({ name }) => name.endsWith('EventListener') || name === 'dispatchEvent',
      );
      return vague ? undefined : 'other';
    }),
  );
  return natures.has('signal') ? 'signal' : natures.size === 1 ? [...natures][0] : undefined;
});

function missingFrom(checker: TypeChecker, type: Type): Holding['missing'] {
  const names = type.isUnion() ? type.types.map((arm) => checker.typeToString(arm)) : [];
  return names.includes('null') ? 'null' : names.includes('undefined') ? 'undefined' : undefined;
}

const isRequestType = (type: Type): boolean =>
  hasProperty(type, 'signal') &&
  hasProperty(type, 'method') &&
  ['bodyUsed', 'httpVersion', 'raw'].some((key) => hasProperty(type, key));

function holdingsOfObject(checker: TypeChecker, type: Type): Holding[] {
  if (isControllerType(type)) return [];
  if (isRequestType(type)) return [{ keys: ['signal'], ambient: 'request' }];
  const ambient =
    hasProperty(type, 'skip') && (hasProperty(type, 'task') || hasProperty(type, 'diagnostic')) ? 'test' : undefined;
  return type
    .getProperties()
    .flatMap((property): Holding[] => {
      if (!isPublicData(property)) return [];
      const value = checker.getTypeOfSymbol(property);
      const arms = armsOf(checker, value);
      if (property.name === 'request' && arms.every(isRequestType) && !missingFrom(checker, value))
        return [{ keys: ['request', 'signal'], ambient: 'request' }];
      if (!arms.some(isSignalType)) return [];
      const missing = missingFrom(checker, value) ?? (property.flags & optionalFlag ? 'undefined' : undefined);
      return [{ keys: [property.name], missing, ambient }];
    })
    .sort((a, b) => Number(b.keys[0] === 'signal') - Number(a.keys[0] === 'signal'));
}

const holdingsOfType = perType((checker, type): Holding[] => {
  const arms = armsOf(checker, type);
  if (arms.some(isSignalType)) return [{ keys: [], missing: missingFrom(checker, type) }];
  return arms.flatMap((arm) =>
    checker.getApparentType(arm) === arm || arm.isIntersection() ? holdingsOfObject(checker, arm) : [],
  );
});

const deepKeysOfType = perType((checker, type): string[][] => {
  const inner = armsOf(checker, type)
    .filter((arm) => categoryOfType(checker, arm) === 'object')
    .flatMap((arm) => arm.getProperties().filter(isPublicData))
    .flatMap((property) =>
      holdingsOfType(checker, checker.getTypeOfSymbol(property)).map(({ keys }) => [property.name, ...keys]),
    );
  return inner.sort((a, b) => a.length - b.length);
});

/** An instance of a class keeps its controller for its own work, not for that of whoever is handed the instance. */
const controllerKeysOfType = perType((checker, type): string[] =>
  armsOf(checker, type)
    .filter((arm) => !arm.isClass() && (checker.getApparentType(arm) === arm || arm.isIntersection()))
    .flatMap((arm) => arm.getProperties())
    .filter(
      (property) =>
        conventions.maybeController.test(property.name) &&
        isPublicData(property) &&
        armsOf(checker, checker.getTypeOfSymbol(property)).some(isControllerType),
    )
    .map(({ name }) => name),
);

/** Every stream of Node's inherits these, a hash included. Making one starts no work: a pipeline does, and is aborted. */
const isStreamOptions = (type: Type): boolean => hasProperty(type, 'highWaterMark') && hasProperty(type, 'objectMode');

function slotsOf(checker: TypeChecker, signature: Signature): Slot[] {
  return parametersOfSignature(signature).flatMap(({ symbol, rest }, index) => {
    const type = checker.getTypeOfSymbol(symbol);
    const holdings = rest ? [] : holdingsOfType(checker, type).filter(({ ambient }) => !ambient);
    if (holdings.length === 0 || armsOf(checker, type).some(isStreamOptions)) return [];
    // The `T` of a `Channel<T>` may be filled with a type that has a signal, but the channel knows nothing of that.
    const declared = symbol.valueDeclaration && checker.getTypeAtLocation(symbol.valueDeclaration);
    if (declared && holdingsOfType(checker, declared).length === 0) return [];
    return holdings.map(({ keys: [key] }) => ({ index, key }));
  });
}

/** Whether the arguments suit an overload, once a signal has been put in one of its slots. */
function fits(checker: TypeChecker, signature: Signature, slots: Slot[], given: (TsNode | undefined)[]): boolean {
  const isSlot = (index: number): boolean => slots.some((slot) => slot.index === index);
  if (requiredBy(signature) > given.length + Number(isSlot(given.length))) return false;
  const parameters = signature.getParameters();
  return given.every((argument, index) => {
    const parameter = parameters[index];
    if (!parameter || !argument) return false;
    if (signature.getTypeParameters() || isSlot(index)) return true;
    return checker.isTypeAssignableTo(checker.getTypeAtLocation(argument), checker.getTypeOfSymbol(parameter));
  });
}

/** Of a union of events or messages, some may have a signal. This argument has a place for one only if it is of those. */
function isInArmGiven(
  checker: TypeChecker,
  signature: Signature,
  { index, key }: Slot,
  argument: TsNode | undefined,
): boolean {
  const parameter = signature.getParameters()[index];
  if (!argument || !parameter || key === undefined) return true;
  const arms = armsOf(checker, checker.getTypeOfSymbol(parameter));
  const having = arms.filter((arm) => hasProperty(arm, key));
  const lacking = arms.filter((arm) => !having.includes(arm) && categoryOfType(checker, arm) === 'object');
  const isOf = (arm: Type): boolean => checker.isTypeAssignableTo(checker.getTypeAtLocation(argument), arm);
  return !lacking.some(isOf) || having.some(isOf);
}

function callTypeOf(
  checker: TypeChecker,
  signatures: readonly Signature[],
  given: () => (TsNode | undefined)[],
): CallType | undefined {
  const overloads = signatures.map((signature) => ({ signature, slots: slotsOf(checker, signature) }));
  if (overloads.every(({ slots }) => slots.length === 0)) return undefined;
  const nodes = given();
  const [chosen, ...others] = overloads.filter(
    ({ signature, slots }) => overloads.length === 1 || fits(checker, signature, slots, nodes),
  );
  // A later overload is the same call only if the signal is all that it adds.
  const found = chosen?.slots.length
    ? chosen
    : others.find(({ slots }) => slots.some(({ index }) => index <= nodes.length));
  if (!found) return undefined;
  const { signature } = found;
  const slots = found.slots.filter((slot) => isInArmGiven(checker, signature, slot, nodes[slot.index]));
  if (slots.length === 0) return undefined;
  return { slots, required: requiredBy(signature), result: categoryOfType(checker, signature.getReturnType()) };
}

/** Nothing where the file has no type information. */
export const typesOf: (source: Source) => Types | undefined = perFile((source) => {
  const { program, esTreeNodeToTSNodeMap: tsNodes } = source.services;
  if (!program || !tsNodes) return undefined;

  const ask = <T>(node: Node, question: TypeQuestion<T>): T | undefined => askAboutType(source, node, question);

  return {
    natureOf: (node) => ask(node, natureOfType),
    categoryOf: (node) => ask(node, categoryOfType),
    holdingsOf: (node) => ask(node, holdingsOfType) ?? [],
    deepKeysOf: (node) => ask(node, deepKeysOfType) ?? [],
    deepKeysTakenBy: (call, index) =>
      ask(call.callee, (checker, type) =>
        checker
          .getNonNullableType(type)
          .getCallSignatures()
          .flatMap((signature) => signature.getParameters()[index] ?? [])
          .flatMap((parameter) => deepKeysOfType(checker, checker.getTypeOfSymbol(parameter))),
      ) ?? [],
    controllerKeysOf: (node) => ask(node, controllerKeysOfType) ?? [],
    hasKey: (node, key) =>
      ask(node, (checker, type) => {
        const arms = armsOf(checker, type);
        if (arms.some((arm) => hasProperty(arm, key))) return true;
        return arms.some((arm) => arm.getStringIndexType() ?? arm.getProperties().length === 0) ? undefined : false;
      }),
    callTypeOf: (call) =>
      ask(call.callee, (checker, type) => {
        const callee = checker.getNonNullableType(type);
        const signatures =
          call.type === Kind.NewExpression ? callee.getConstructSignatures() : callee.getCallSignatures();
        return callTypeOf(checker, signatures, () => call.arguments.map((argument) => tsNodes.get(argument)));
      }),
  };
});
