// Finds the one function that a call runs, by following names to their declarations.
import { ts } from 'ts-morph';
import { isSignature, nameOf, type Members } from './members.js';
import type { Compilation } from './compilation.js';

/** More links than this between a name and its function can only be a circle. */
const maxHops = 20;

const isTransparent = (node: ts.Node): node is ts.Node & { expression: ts.Expression } =>
  ts.isParenthesizedExpression(node) ||
  ts.isAsExpression(node) ||
  ts.isSatisfiesExpression(node) ||
  ts.isNonNullExpression(node) ||
  ts.isTypeAssertionExpression(node) ||
  ts.isExpressionWithTypeArguments(node);

/** A signature of an overloaded function, an interface or a namespace of the same name gives a symbol no value. */
function givesValue(declaration: ts.Declaration): boolean {
  if (ts.isFunctionDeclaration(declaration) || ts.isConstructorDeclaration(declaration))
    return declaration.body !== undefined;
  if (ts.isMethodDeclaration(declaration)) return declaration.body !== undefined || !hasImplementation(declaration);
  return (
    !ts.isInterfaceDeclaration(declaration) &&
    !ts.isModuleDeclaration(declaration) &&
    !ts.isTypeAliasDeclaration(declaration)
  );
}

function hasImplementation({ parent, name }: ts.MethodDeclaration): boolean {
  if (!ts.isClassLike(parent)) return false;
  return parent.members.some(
    (member) => ts.isMethodDeclaration(member) && member.body && member.name.getText() === name.getText(),
  );
}

const isConst = (node: ts.Node): boolean => (ts.getCombinedNodeFlags(node) & ts.NodeFlags.Const) !== 0;

/** The declaration whose name stands for a function. Nothing for one that is passed or returned as it is made. */
function holderOf(fn: ts.Node): ts.Node | undefined {
  if (ts.isConstructorDeclaration(fn)) return fn.parent;
  if (ts.isFunctionDeclaration(fn) || ts.isMethodDeclaration(fn)) return fn;
  const around = ts.findAncestor(fn.parent, (node) => !isTransparent(node));
  const kinds = [ts.isVariableDeclaration, ts.isPropertyDeclaration, ts.isPropertyAssignment];
  return around && kinds.some((isKind) => isKind(around)) ? around : undefined;
}

/** `load`, or `Store.load` for a member of a class. Nothing for a function with no name, or for any other node. */
export function nameOfFunction(node: ts.Node): string | undefined {
  const holder = ts.isFunctionLike(node) ? holderOf(node) : undefined;
  if (!holder) return undefined;
  const [name, owner] = [nameOf(holder), ts.isClassLike(holder.parent) ? nameOf(holder.parent) : undefined];
  return name && owner ? `${owner}.${name}` : name;
}

/** It checks no call's arguments, which would cost the checker far more. */
export class Callees {
  readonly #checker: ts.TypeChecker;
  readonly #own: Compilation['own'];
  readonly #members: Members;

  constructor({ checker, own }: Compilation, members: Members) {
    this.#checker = checker;
    this.#own = own;
    this.#members = members;
  }

  /** A function with a body, or nothing where it may be one of several. */
  of(call: ts.CallExpression | ts.NewExpression): ts.Node | undefined {
    const { expression } = call;
    const isOfSuper =
      ts.isPropertyAccessExpression(expression) && expression.expression.kind === ts.SyntaxKind.SuperKeyword;
    let node: ts.Node | undefined = expression;
    for (let hops = 0; node && hops < maxHops; hops++) {
      if (!isOfSuper) node = this.#implementationOf(node);
      if (!node) return undefined;
      if (ts.isFunctionLike(node)) return 'body' in node && node.body && !ts.isAccessor(node) ? node : undefined;
      node = this.#next(node);
    }
    return undefined;
  }

  /** One step from an expression to its declaration, or from a declaration to its value. */
  #next(node: ts.Node): ts.Node | undefined {
    const checker = this.#checker;
    if (isTransparent(node) || ts.isExportAssignment(node)) return node.expression;
    if (ts.isVariableDeclaration(node)) return isConst(node) ? node.initializer : undefined;
    if (ts.isPropertyAssignment(node) || ts.isPropertyDeclaration(node)) return node.initializer;
    if (ts.isShorthandPropertyAssignment(node))
      return this.#declarationOf(checker.getShorthandAssignmentValueSymbol(node));
    if (ts.isClassLike(node)) return node.members.filter(ts.isConstructorDeclaration).find(givesValue);
    if (ts.isBindingElement(node)) return this.#destructured(node);
    // `(0, f)`, and in JavaScript `module.exports = f`.
    if (ts.isBinaryExpression(node))
      return [ts.SyntaxKind.CommaToken, ts.SyntaxKind.EqualsToken].includes(node.operatorToken.kind)
        ? node.right
        : undefined;
    // In JavaScript, the `exports.f` of `exports.f = …` is the declaration.
    if (ts.isBinaryExpression(node.parent) && node.parent.left === node) return node.parent;
    if (ts.isElementAccessExpression(node))
      return ts.isStringLiteralLike(node.argumentExpression)
        ? this.#declarationOf(checker.getSymbolAtLocation(node.argumentExpression))
        : undefined;
    if (!ts.isIdentifier(node) && !ts.isPropertyAccessExpression(node)) return undefined;
    return this.#declarationOf(checker.getSymbolAtLocation(node));
  }

  /** As in `const { load } = await import('./store.js')`. */
  #destructured(element: ts.BindingElement): ts.Node | undefined {
    const { parent, initializer, dotDotDotToken, propertyName = element.name } = element;
    if (!isConst(element) || initializer || dotDotDotToken) return undefined;
    if (!ts.isObjectBindingPattern(parent) || !ts.isIdentifier(propertyName)) return undefined;
    return this.#declarationOf(this.#checker.getTypeAtLocation(parent).getProperty(propertyName.text));
  }

  #declarationOf(symbol: ts.Symbol | undefined): ts.Declaration | undefined {
    const target = symbol && symbol.flags & ts.SymbolFlags.Alias ? this.#checker.getAliasedSymbol(symbol) : symbol;
    // JavaScript counts the `f` of `f.extra = …` as a declaration of `f`.
    const declarations = target?.declarations?.filter((each) => givesValue(each) && !ts.isIdentifier(each)) ?? [];
    const [first] = declarations;
    const areOverloads = declarations.every((each) => isSignature(each) && each.parent === first?.parent);
    return declarations.length === 1 || areOverloads ? first : undefined;
  }

  /** What runs when a member is called: itself unless it is replaced, and for a signature its only implementation. */
  #implementationOf(node: ts.Node): ts.Node | undefined {
    if (!isSignature(node) && !ts.isClassElement(node)) return node;
    const replacements = this.#own.has(node.getSourceFile()) ? this.#members.replacementsOf(node) : undefined;
    if (isSignature(node)) return replacements?.length === 1 ? replacements[0] : undefined;
    return replacements?.length === 0 ? node : undefined;
  }
}
