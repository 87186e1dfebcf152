import type { Declaration, Node as TsNode, Signature, Symbol as TsSymbol, Type, TypeChecker } from 'typescript';
import { perFile, type Source } from './source.js';
import { Kind, type Call, type Node } from './syntax.js';

/** What a value is, as far as cancellation goes. */
export type Nature = 'signal' | 'controller' | 'other';

/** `pending` is what can be waited for: a promise or an async iterable. */
export type Category = 'primitive' | 'pending' | 'object';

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
  /** Whether a value may have the key. */
  hasKey(node: Node, key: string): boolean | undefined;
  /** Where the callee takes a signal, in an overload that fits the arguments. Nothing where its type shows no place. */
  callTypeOf(call: Call): CallType | undefined;
}

// Values of `SymbolFlags`, which cannot be imported without loading TypeScript. They are the same in every release.
const methodFlag = 1 << 13;
const optionalFlag = 1 << 24;

/** Makes `compute` run once a type. Types belong to one checker, and go with it. */
function perType<T>(compute: (checker: TypeChecker, type: Type) => T): (checker: TypeChecker, type: Type) => T {
  const known = new WeakMap<Type, { value: T }>();
  return (checker, type) => {
    const entry = known.get(type) ?? { value: compute(checker, type) };
    known.set(type, entry);
    return entry.value;
  };
}

/** The types that a value may have, less `null` and `undefined`. A type parameter stands for its constraint. */
function armsOf(checker: TypeChecker, type: Type): Type[] {
  const known = checker.getNonNullableType(checker.getBaseConstraintOfType(type) ?? type);
  return known.isUnion() ? known.types : [known];
}

const has = (type: Type, key: string): boolean => type.getProperty(key) !== undefined;

const isSignalType = (type: Type): boolean =>
  has(type, 'aborted') && (has(type, 'addEventListener') || has(type, 'onabort') || has(type, 'throwIfAborted'));

const isControllerType = (type: Type): boolean =>
  has(type, 'signal') && has(type, 'abort') && type.getProperties().length <= 3;

const propertiesOf = (checker: TypeChecker, type: Type): TsSymbol[] =>
  checker.getPropertiesOfType(checker.getApparentType(type));

const natureOfType = perType((checker, type): Nature | undefined => {
  const natures = new Set(
    armsOf(checker, type).map((arm) => {
      if (isSignalType(arm)) return 'signal';
      if (isControllerType(arm)) return 'controller';
      // `any`, `unknown`, an unresolved type and a bare event target all might be signals.
      const vague = propertiesOf(checker, arm).every(
        ({ name }) => name.endsWith('EventListener') || name === 'dispatchEvent',
      );
      return vague ? undefined : 'other';
    }),
  );
  return natures.has('signal') ? 'signal' : natures.size === 1 ? [...natures][0] : undefined;
});

const categoryOfType = perType((checker, type): Category | undefined => {
  if (type === checker.getVoidType()) return 'primitive';
  const categories = armsOf(checker, type).map((arm) => {
    const properties = propertiesOf(checker, arm);
    if (properties.length === 0) return undefined;
    if (checker.getApparentType(arm) !== arm && !arm.isIntersection()) return 'primitive';
    return properties.some(({ name }) => name === 'then' || name.startsWith('__@asyncIterator')) ? 'pending' : 'object';
  });
  if (categories.includes('pending')) return 'pending';
  if (categories.includes(undefined)) return undefined;
  return categories.includes('object') ? 'object' : 'primitive';
});

function missingFrom(checker: TypeChecker, type: Type): Holding['missing'] {
  const names = type.isUnion() ? type.types.map((arm) => checker.typeToString(arm)) : [];
  return names.includes('null') ? 'null' : names.includes('undefined') ? 'undefined' : undefined;
}

const isPublicData = ({ name, flags, valueDeclaration }: TsSymbol): boolean =>
  !(flags & methodFlag) &&
  /^[a-z$][\w$]*$/i.test(name) &&
  !modifiersOf(valueDeclaration).some((modifier) => /^(private|protected)$/.test(modifier.getText()));

const modifiersOf = (declaration: (Declaration & { modifiers?: readonly TsNode[] }) | undefined): readonly TsNode[] =>
  declaration?.modifiers ?? [];

const isRequestType = (type: Type): boolean =>
  has(type, 'signal') && has(type, 'method') && ['bodyUsed', 'httpVersion', 'raw'].some((key) => has(type, key));

function holdingsOfObject(checker: TypeChecker, type: Type): Holding[] {
  if (isControllerType(type)) return [];
  if (isRequestType(type)) return [{ keys: ['signal'], ambient: 'request' }];
  const ambient = has(type, 'skip') && (has(type, 'task') || has(type, 'diagnostic')) ? 'test' : undefined;
  return type
    .getProperties()
    .flatMap((property): Holding[] => {
      if (property.flags & methodFlag) return [];
      const value = checker.getTypeOfSymbol(property);
      const arms = armsOf(checker, value);
      if (property.name === 'request' && arms.every(isRequestType) && !missingFrom(checker, value))
        return [{ keys: ['request', 'signal'], ambient: 'request' }];
      if (!arms.some(isSignalType) || !isPublicData(property)) return [];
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

function parametersOf(signature: Signature): { symbol: TsSymbol; optional: boolean; rest: boolean }[] {
  return signature.getParameters().map((symbol) => {
    const declared = (key: string): boolean =>
      symbol.valueDeclaration !== undefined && Reflect.get(symbol.valueDeclaration, key) !== undefined;
    const rest = declared('dotDotDotToken');
    return { symbol, rest, optional: rest || declared('questionToken') || declared('initializer') };
  });
}

/** Every stream of Node's inherits these, a hash included. Making one starts no work: a pipeline does, and is aborted. */
const isStreamOptions = (type: Type): boolean => has(type, 'highWaterMark') && has(type, 'objectMode');

function slotsOf(checker: TypeChecker, signature: Signature): Slot[] {
  return parametersOf(signature).flatMap(({ symbol, rest }, index) => {
    const type = checker.getTypeOfSymbol(symbol);
    const holdings = rest ? [] : holdingsOfType(checker, type).filter(({ ambient }) => !ambient);
    if (holdings.length === 0 || armsOf(checker, type).some(isStreamOptions)) return [];
    // The `T` of a `Channel<T>` may be filled with a type that has a signal, but the channel knows nothing of that.
    const declared = symbol.valueDeclaration && checker.getTypeAtLocation(symbol.valueDeclaration);
    if (declared && holdingsOfType(checker, declared).length === 0) return [];
    return holdings.map(({ keys: [key] }) => ({ index, key }));
  });
}

const requiredBy = (signature: Signature): number =>
  parametersOf(signature).findLastIndex(({ optional }) => !optional) + 1;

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
  const { signature, slots } = found;
  return { slots, required: requiredBy(signature), result: categoryOfType(checker, signature.getReturnType()) };
}

/** Nothing where the file has no type information. */
export const typesOf: (source: Source) => Types | undefined = perFile(({ services }) => {
  const { program, esTreeNodeToTSNodeMap: tsNodes } = services;
  if (!program || !tsNodes) return undefined;

  function ask<T>(node: Node, question: (checker: TypeChecker, type: Type) => T): T | undefined {
    const tsNode = tsNodes?.get(node);
    const checker = tsNode && program?.getTypeChecker();
    return tsNode && checker && question(checker, checker.getTypeAtLocation(tsNode));
  }

  return {
    natureOf: (node) => ask(node, natureOfType),
    categoryOf: (node) => ask(node, categoryOfType),
    holdingsOf: (node) => ask(node, holdingsOfType) ?? [],
    hasKey: (node, key) =>
      ask(node, (checker, type) => {
        const arms = armsOf(checker, type);
        if (arms.some((arm) => has(arm, key))) return true;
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
