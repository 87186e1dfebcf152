// Whether a file that never says "signal" or "abort" can have a signal at hand all the same, through its types:
//
//   import type { Job } from './job.js'; // Has a `stop: AbortSignal`.
//   export const run = (job: Job) => fetch(job.url);
//
// The question is put to TypeScript's tree, which the program has anyway. A file for which the answer is no is spared a
// second tree, its scopes and the rules. The answer errs toward yes.
import { ts } from 'ts-morph';
import { typesHeldBy, typesOfferedTo } from './callback-parameters.js';
import { armsOf } from './members.js';
import type { Compilation } from './compilation.js';

/** `unknown`: a parameter of an async function has a type that could not be found, which may hold a signal. */
export type Verdict = 'yes' | 'no' | 'unknown';

const isWork = (node: ts.Node): boolean =>
  ts.isCallOrNewExpression(node) || ts.isAwaitExpression(node) || (ts.isForOfStatement(node) && !!node.awaitModifier);

const isAsync = (fn: ts.Declaration): boolean => (ts.getCombinedModifierFlags(fn) & ts.ModifierFlags.Async) !== 0;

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

/**
 * Whether a function only picks or orders the elements of an array, which waits for nothing. Such callbacks are the
 * costliest to ask about, since the checker must work out where the array comes from.
 */
function onlySiftsArray(fn: ts.SignatureDeclaration): boolean {
  const callee = ts.isCallExpression(fn.parent) ? fn.parent.expression : undefined;
  const method = callee && ts.isPropertyAccessExpression(callee) ? callee.name.text : '';
  return /^(filter|find(Last)?(Index)?|some|every|sort|toSorted)$/.test(method) && !isAsync(fn);
}

/** The parameters of the functions that may start work or wait for it. Any other has no use for a signal. */
function parametersAtWorkIn(file: ts.SourceFile): ts.ParameterDeclaration[] {
  const parameters: ts.ParameterDeclaration[] = [];
  let work = 0;
  const visit = (node: ts.Node): void => {
    const before = work;
    if (isWork(node)) work++;
    node.forEachChild(visit);
    if (work > before && ts.isFunctionLike(node) && !onlySiftsArray(node)) parameters.push(...node.parameters);
  };
  visit(file);
  return parameters.filter(({ type }) => !type || !primitives.has(type.kind));
}

export class SilentSignals {
  readonly #compilation: Compilation;
  readonly #holders = new Map<ts.Type, boolean>();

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
        if (isAsync(parameter.parent) && parameter.type && type.flags & ts.TypeFlags.Any) verdict = 'unknown';
      }
    }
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

  #holds(type: ts.Type): boolean {
    const held = (): ts.Type[] => this.#objectsOf(type).flatMap((each) => typesHeldBy(each, this.#compilation.checker));
    const holds = this.#holders.get(type) ?? (this.#isSignal(type) || held().some((each) => this.#isSignal(each)));
    this.#holders.set(type, holds);
    return holds;
  }
}
