// Whether a file that never says "signal" or "abort" can have a signal at hand all the same, through its types:
//
//   import type { Job } from './job.js'; // Has a `stop: AbortSignal`.
//   export const run = (job: Job) => fetch(job.url);
//
// The question is put to TypeScript's tree, which the program has anyway. A file for which the answer is no is spared a
// second tree, its scopes and the rules. The answer errs toward yes.
import { ts } from 'ts-morph';
import { armsOf, typesHeldBy, typesOfferedTo } from './callback-parameters.js';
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
      if (typesOfferedTo(parameter, checker)?.every((type) => !this.#holds(type))) continue;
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

  /** The objects that a value may be. A type parameter stands for its constraint. */
  #objectsOf(type: ts.Type): ts.Type[] {
    const known = this.#compilation.checker.getBaseConstraintOfType(type) ?? type;
    return armsOf(known).filter(({ flags }) => flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection));
  }

  /** A signal, or what has one under the usual key: a controller, a request. */
  #isSignal(type: ts.Type): boolean {
    return this.#objectsOf(type).some((arm) => arm.getProperty('aborted') ?? arm.getProperty('signal'));
  }

  #yields(type: ts.Type): boolean {
    return this.#isSignal(type) || type.getCallSignatures().some((each) => this.#isSignal(each.getReturnType()));
  }

  #holds(type: ts.Type): boolean {
    const held = (): ts.Type[] => this.#objectsOf(type).flatMap((each) => typesHeldBy(each, this.#compilation.checker));
    const holds = this.#holders.get(type) ?? (this.#isSignal(type) || held().some((each) => this.#isSignal(each)));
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
