// Whether a file that never says "signal" or "abort" can have a signal at hand all the same, through its types:
//
//   import type { Job } from './job.js'; // Has a `stop: AbortSignal`.
//   export const run = (job: Job) => fetch(job.url);
//
// The question is put to TypeScript's tree, which the program has anyway. A file for which the answer is no is spared a
// second tree, its scopes and the rules. The answer errs toward yes.
import { ts } from 'ts-morph';
import { nameOf } from './members.js';
import { namesIn, nodesAround } from './node-map.js';
import type { Compilation } from './program.js';

/** `unknown`: a parameter of an async function has a type that could not be found, which may hold a signal. */
export type Verdict = 'yes' | 'no' | 'unknown';

const isWork = (node: ts.Node): boolean =>
  ts.isCallOrNewExpression(node) || ts.isAwaitExpression(node) || (ts.isForOfStatement(node) && !!node.awaitModifier);

const primitives = new Set([
  ts.SyntaxKind.StringKeyword,
  ts.SyntaxKind.NumberKeyword,
  ts.SyntaxKind.BooleanKeyword,
  ts.SyntaxKind.UnknownKeyword,
  ts.SyntaxKind.AnyKeyword,
  ts.SyntaxKind.FunctionType,
]);

/** The names and patterns that a parameter binds, at any depth. */
const bindingsOf = (name: ts.BindingName): ts.BindingName[] =>
  ts.isIdentifier(name)
    ? [name]
    : [name, ...name.elements.flatMap((each) => (ts.isBindingElement(each) ? bindingsOf(each.name) : []))];

/** The parameters of the functions that call or await something. Any other has no use for a signal. */
function parametersAtWorkIn(file: ts.SourceFile): ts.ParameterDeclaration[] {
  const parameters: ts.ParameterDeclaration[] = [];
  let work = 0;
  const visit = (node: ts.Node): void => {
    const before = work;
    if (isWork(node)) work++;
    node.forEachChild(visit);
    if (work > before && ts.isFunctionLike(node)) parameters.push(...node.parameters);
  };
  visit(file);
  return parameters.filter(({ type }) => !type || !primitives.has(type.kind));
}

export class SilentSignals {
  readonly #compilation: Compilation;
  readonly #holders = new Map<ts.Type, boolean>();
  #names: Set<string> | undefined;

  constructor(compilation: Compilation) {
    this.#compilation = compilation;
  }

  verdictOn(file: ts.SourceFile): Verdict {
    const { checker } = this.#compilation;
    let verdict: Verdict = 'no';
    for (const parameter of parametersAtWorkIn(file)) {
      if (this.#isPlainByItsCallee(parameter)) continue;
      for (const binding of bindingsOf(parameter.name)) {
        const type = checker.getTypeAtLocation(binding);
        if (this.#holds(type)) return 'yes';
        const isAsync = ts.getCombinedModifierFlags(parameter.parent) & ts.ModifierFlags.Async;
        if (isAsync && parameter.type && type.flags & ts.TypeFlags.Any) verdict = 'unknown';
      }
    }
    const names = [...(this.#names ??= this.#namesOfSignals())].flatMap((name) => namesIn(file, name));
    if (names.some((name) => this.#yields(checker.getTypeAtLocation(name)))) return 'yes';
    return verdict;
  }

  /**
   * To type the `row` of `rows.map((row) => …)`, the checker resolves the whole call, the callback's body included. Most
   * callees show for much less that whichever overload is meant, the parameter holds no signal.
   */
  #isPlainByItsCallee(parameter: ts.ParameterDeclaration): boolean {
    const { checker } = this.#compilation;
    const { parent: fn, name, type, initializer, dotDotDotToken } = parameter;
    const call = fn.parent;
    const isUntyped = !(type ?? initializer ?? dotDotDotToken) && !(fn.flags & ts.NodeFlags.JavaScriptFile);
    if (
      !isUntyped ||
      !ts.isIdentifier(name) ||
      !ts.isCallOrNewExpression(call) ||
      call.arguments?.some(ts.isSpreadElement)
    )
      return false;
    const position = call.arguments?.findIndex((argument) => argument === fn) ?? -1;
    const typesAt = (signatures: readonly ts.Signature[], index: number): ts.Type[] =>
      signatures
        .map((signature) => signature.getTypeParameterAtPosition(index))
        .flatMap((each) => (each.isUnion() ? each.types : [each]));
    const callee = checker.getNonNullableType(checker.getTypeAtLocation(call.expression));
    const callbacks = typesAt(
      ts.isNewExpression(call) ? callee.getConstructSignatures() : callee.getCallSignatures(),
      position,
    );
    // What depends on a type argument is known only once the call is resolved.
    const isOpen = (each: ts.Type): boolean =>
      (each.flags & (ts.TypeFlags.Instantiable | ts.TypeFlags.Intersection)) !== 0 ||
      ((each.flags & ts.TypeFlags.Object) !== 0 && ((each as ts.ObjectType).objectFlags & ts.ObjectFlags.Mapped) !== 0);
    const isGeneric = (each: ts.Type): boolean =>
      isOpen(each) ||
      this.#armsOf(each).some((arm) =>
        arm
          .getProperties()
          .some(
            (property) =>
              !(property.flags & ts.SymbolFlags.Method) &&
              this.#partsOf(checker.getTypeOfSymbol(property)).some(isOpen),
          ),
      );
    const given = typesAt(
      callbacks.flatMap((each) => each.getCallSignatures()),
      fn.parameters.filter((each) => nameOf(each) !== 'this').indexOf(parameter),
    );
    return position >= 0 && !callbacks.some(isOpen) && !given.some((each) => isGeneric(each) || this.#holds(each));
  }

  #partsOf(type: ts.Type): ts.Type[] {
    return type.isUnion() ? type.types : [type];
  }

  #armsOf(type: ts.Type): ts.Type[] {
    const known = this.#compilation.checker.getBaseConstraintOfType(type) ?? type;
    return (known.isUnion() ? known.types : [known]).filter(
      ({ flags }) => flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection),
    );
  }

  /** A signal, or what has one under the usual key: a controller, a request. */
  #isSignal(type: ts.Type): boolean {
    return this.#armsOf(type).some((arm) => arm.getProperty('aborted') ?? arm.getProperty('signal'));
  }

  #yields(type: ts.Type): boolean {
    return this.#isSignal(type) || type.getCallSignatures().some((each) => this.#isSignal(each.getReturnType()));
  }

  #holds(type: ts.Type): boolean {
    const { checker } = this.#compilation;
    const isHeld = (property: ts.Symbol): boolean =>
      !(property.flags & ts.SymbolFlags.Method) && this.#isSignal(checker.getTypeOfSymbol(property));
    const holds =
      this.#holders.get(type) ??
      (this.#isSignal(type) || this.#armsOf(type).some((arm) => arm.getProperties().some(isHeld)));
    this.#holders.set(type, holds);
    return holds;
  }

  /**
   * The names under which other files keep or make a signal, as in `export const deadline = AbortSignal.timeout(9)`.
   * What is declared with such a name, as its type or its value, counts too.
   */
  #namesOfSignals(): Set<string> {
    const { checker, own } = this.#compilation;
    const imported = new Set([...own.values()].flatMap((imports) => imports.map(({ target }) => target)));
    const files = [...own.keys()].filter(
      (file) => imported.has(file.fileName) || !ts.isExternalModule(file) || file.isDeclarationFile,
    );
    const names = new Set<string>();
    for (let pattern = /\b(Abort(Signal|Controller)|signal)\b|\BSignal\b/g; ;) {
      const known = names.size;
      for (const declaration of files.flatMap((file) => declarationsBy(pattern, file))) {
        const name = nameOf(declaration) ?? '';
        const isNew = /^\w+$/.test(name) && !/abort|signal/i.test(name) && !names.has(name);
        if (isNew && this.#yields(checker.getTypeAtLocation(declaration))) names.add(name);
      }
      if (names.size === known) return names;
      pattern = new RegExp(`\\b(${[...names].slice(known).join('|')})\\b`, 'g');
    }
  }
}

/** For `findAncestor`: the declaration that a node is the type or the value of, where another file can use its name. */
function canBeNamedElsewhere(node: ts.Node): boolean | 'quit' {
  if (ts.isSourceFile(node)) return 'quit';
  if (ts.isParameter(node)) return ts.isParameterPropertyDeclaration(node, node.parent) || 'quit';
  if (ts.isVariableDeclaration(node) || ts.isBindingElement(node))
    return !ts.findAncestor(node, ts.isFunctionLike) || 'quit';
  const isArgument = ts.isCallOrNewExpression(node.parent) && node.parent.expression !== node;
  if (isArgument || ts.isExpressionStatement(node) || ts.isIfStatement(node)) return 'quit';
  return (
    ts.isClassElement(node) ||
    ts.isTypeElement(node) ||
    ts.isObjectLiteralElement(node) ||
    ts.isFunctionDeclaration(node) ||
    ts.isTypeAliasDeclaration(node) ||
    ts.isInterfaceDeclaration(node) ||
    ts.isImportOrExportSpecifier(node)
  );
}

function declarationsBy(pattern: RegExp, file: ts.SourceFile): ts.Node[] {
  return [...file.text.matchAll(pattern)].flatMap(({ index }) => {
    const node = nodesAround(file, index, index + 1).at(-1);
    const isName = node !== undefined && ts.isIdentifier(node) && node.getStart() <= index;
    return (isName && ts.findAncestor(node, canBeNamedElsewhere)) || [];
  });
}
