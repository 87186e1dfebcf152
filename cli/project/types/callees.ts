import { ts } from 'ts-morph';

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

/** Finds the one function that a call runs, by following names to their declarations. It checks no call's arguments. */
export class Callees {
  readonly #checker: ts.TypeChecker;
  readonly #files: readonly ts.SourceFile[];
  #overridden: Set<ts.Declaration> | undefined;

  /** `files` are the project's own, in which a subclass is looked for. */
  constructor(checker: ts.TypeChecker, files: readonly ts.SourceFile[]) {
    this.#checker = checker;
    this.#files = files;
  }

  /** A function with a body, or nothing where it may be one of several. */
  of(call: ts.CallExpression | ts.NewExpression): ts.Node | undefined {
    const { expression } = call;
    const isOfSuper =
      ts.isPropertyAccessExpression(expression) && expression.expression.kind === ts.SyntaxKind.SuperKeyword;
    let node: ts.Node | undefined = expression;
    for (let hops = 0; node && hops < maxHops; hops++) {
      if (!isOfSuper && ts.isClassElement(node) && this.#isOverridden(node)) return undefined;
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
    return declarations.length === 1 ? declarations[0] : undefined;
  }

  #isOverridden(member: ts.ClassElement): boolean {
    this.#overridden ??= new Set(this.#files.flatMap((file) => this.#overriddenIn(file)));
    return this.#overridden.has(member);
  }

  /** The members of other classes that the classes of `file` replace. */
  #overriddenIn(file: ts.SourceFile): ts.Declaration[] {
    const replaced: ts.Declaration[] = [];
    const visit = (node: ts.Node): void => {
      if (ts.isClassLike(node)) {
        for (const base of node.heritageClauses?.flatMap(({ types }) => types) ?? []) {
          const type = this.#checker.getTypeAtLocation(base);
          for (const { name } of node.members)
            if (name && ts.isIdentifier(name)) replaced.push(...(type.getProperty(name.text)?.declarations ?? []));
        }
      }
      node.forEachChild(visit);
    };
    if (/\b(extends|implements)\b/.test(file.text)) visit(file);
    return replaced;
  }
}
