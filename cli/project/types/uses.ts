// Finds the calls of a function, and anything that hints at a call that cannot be found. The text of the repository
// says where its name stands, and the checker says which of those places mean it.
import path from 'node:path';
import { ts } from 'ts-morph';
import type { Doubt } from '../../../eslint-plugin/engine.js';
import { offsetsOfWord } from '../words.js';
import { isConst, isTransparent } from './callees.js';
import { entryPointsAround, isExportedBy } from './entry-points.js';
import { nameOf, type Members } from './members.js';
import { namesIn, type Name } from './node-map.js';
import type { Compilation } from './compilation.js';
import type { Repository } from './repository.js';
import { hasSyntaxError } from './source-files.js';

export interface Uses {
  calls: ts.Node[];
  doubts: { kind: Doubt['kind']; node: ts.Node }[];
  /** Files that may use the function and are not in the program. Absolute paths. */
  missing: string[];
}

interface Setting {
  compilation: Compilation;
  repository: Repository;
  members: Members;
  /** Whether tests are left unread, other than the function's own file. */
  skipsTests: boolean;
}

const hasModifier = (node: ts.Node, flag: ts.ModifierFlags): boolean =>
  (ts.getCombinedModifierFlags(node as ts.Declaration) & flag) !== 0;

/** A node with the parentheses and casts around it. */
const wrapped = (node: ts.Node): ts.Node =>
  isTransparent(node.parent) && !ts.isHeritageClause(node.parent.parent) ? wrapped(node.parent) : node;

/** The declaration whose name stands for a function. Nothing for one that is passed or returned as it is made. */
function holderOf(fn: ts.Node): ts.Node | undefined {
  if (ts.isConstructorDeclaration(fn)) return ts.isClassDeclaration(fn.parent) ? fn.parent : undefined;
  if (ts.isFunctionDeclaration(fn) || ts.isMethodDeclaration(fn)) return fn;
  const { parent } = wrapped(fn);
  const isHolder =
    ts.isVariableDeclaration(parent) ||
    ts.isPropertyDeclaration(parent) ||
    ts.isPropertyAssignment(parent) ||
    ts.isExportAssignment(parent);
  return isHolder ? parent : undefined;
}

/** `load`, or `Store.load` for a member of a class. Nothing for any other node. */
export function nameOfFunction(node: ts.Node): string | undefined {
  const holder = ts.isFunctionLike(node) ? holderOf(node) : undefined;
  const name = holder && nameOf(holder);
  const owner =
    holder && ts.isClassElement(holder) && ts.isClassLike(holder.parent) ? nameOf(holder.parent) : undefined;
  return name && owner ? `${owner}.${name}` : name;
}

const isMember = (holder: ts.Node): boolean => ts.isClassElement(holder) || ts.isObjectLiteralElement(holder);

/** Whether only its own file can name it. A function in a script is global. */
function isLocal(holder: ts.Node): boolean {
  if (isMember(holder))
    return nameOf(holder)?.startsWith('#') === true || hasModifier(holder, ts.ModifierFlags.Private);
  const file = holder.getSourceFile();
  const isNested = ts.findAncestor(holder.parent, ts.isFunctionLike) !== undefined;
  const isExported = hasModifier(holder, ts.ModifierFlags.Export) || ts.isExportAssignment(holder);
  return isNested || (ts.isExternalModule(file) && !isExported);
}

/** The word that an import of a file ends with. */
function stemOf({ fileName }: ts.SourceFile): string {
  const { name, dir } = path.parse(fileName);
  return name === 'index' ? path.basename(dir) : name;
}

class Search {
  readonly uses: Uses = { calls: [], doubts: [], missing: [] };
  readonly #compilation: Compilation;
  readonly #repository: Repository;
  readonly #members: Members;
  readonly #skipsTests: boolean;
  readonly #holder: ts.Node;
  /** The declarations that stand for the function: its own, those that it implements, and constants that hold it. */
  readonly #targets: Set<ts.Node>;
  readonly #seen = new Set<ts.Node>();
  readonly #searched = new Set<string>();

  constructor(holder: ts.Node, { compilation, repository, members, skipsTests }: Setting) {
    this.#compilation = compilation;
    this.#repository = repository;
    this.#members = members;
    this.#skipsTests = skipsTests;
    this.#holder = holder;
    this.#targets = new Set([holder, ...(isMember(holder) ? members.inheritedBy(holder) : [])]);
  }

  run(): void {
    const holder = this.#holder;
    const name = nameOf(holder);
    if (name !== undefined) this.#search(name, isLocal(holder) ? holder.getSourceFile() : undefined);
    else if (isMember(holder)) this.#doubt('unseen', holder);
    if (ts.isExportAssignment(holder) || hasModifier(holder, ts.ModifierFlags.Default))
      this.#searchImportersOf(holder.getSourceFile());
    if (!isLocal(holder) && !isMember(holder)) this.#followExport(holder);
    if (this.#isReachedFromOutside()) this.#doubt('outside', holder);
  }

  #doubt(kind: Doubt['kind'], node: ts.Node): void {
    this.uses.doubts.push({ kind, node });
  }

  /** The program's trees of the files that have a word. */
  #filesNaming(word: string, accepts: (text: string) => boolean = () => true): ts.SourceFile[] {
    const { disk, root } = this.#repository;
    return disk.filesNaming(root, word).flatMap((name) => {
      if ((this.#skipsTests && this.#repository.isTest(name)) || !accepts(disk.text(name) ?? '')) return [];
      const file = this.#compilation.treeOf(name);
      if (!file) this.uses.missing.push(name);
      return file ?? [];
    });
  }

  /** Looks at each place where `word` stands: in one file, or else everywhere. */
  #search(word: string, only?: ts.SourceFile): void {
    const key = `${word}\0${only?.fileName ?? ''}`;
    if (this.#searched.has(key)) return;
    this.#searched.add(key);
    for (const file of only ? [only] : new Set([this.#holder.getSourceFile(), ...this.#filesNaming(word)])) {
      if (hasSyntaxError(file)) this.#doubt('unseen', file);
      // The program has only the scripts of a component, and its markup can call them too.
      const whole = /\.[cm]?[jt]sx?$/.test(file.fileName)
        ? ''
        : this.#repository.disk.text(path.resolve(file.fileName));
      for (const at of offsetsOfWord(whole ?? '', word))
        if (!file.text.startsWith(word, at)) this.#doubt('unseen', file);
      for (const name of namesIn(file, word)) this.#visit(name);
    }
  }

  /** A default export may be imported under any name. */
  #searchImportersOf(module: ts.SourceFile): void {
    for (const file of this.#filesNaming(stemOf(module))) {
      for (const { literal, target } of this.#compilation.own.get(file) ?? []) {
        if (target !== module.fileName) continue;
        const clause = ts.isImportDeclaration(literal.parent) ? literal.parent.importClause : undefined;
        if (clause?.name) this.#search(clause.name.text, file);
        this.#search('default', file);
        if (ts.isCallExpression(literal.parent)) this.#doubt('unseen', literal);
      }
    }
  }

  /** An export is also reached through the whole module, as in `import * as jobs from './jobs'; run(jobs)`. */
  #followExport(exported: ts.Node): void {
    const module = exported.getSourceFile();
    for (const file of this.#filesNaming(stemOf(module), (text) => /\bimport\s*\*/.test(text))) {
      for (const { literal, target } of this.#compilation.own.get(file) ?? []) {
        const bindings = ts.isImportDeclaration(literal.parent)
          ? literal.parent.importClause?.namedBindings
          : undefined;
        if (target !== module.fileName || !bindings || !ts.isNamespaceImport(bindings)) continue;
        for (const node of namesIn(file, bindings.name.text)) {
          if (node === bindings.name || !ts.isIdentifier(node)) continue;
          if (!ts.isPropertyAccessExpression(node.parent) && !ts.isQualifiedName(node.parent))
            this.#doubt('value', node);
        }
      }
    }
  }

  #visit(name: Name): void {
    if (this.#seen.has(name)) return;
    this.#seen.add(name);
    const { parent } = name;
    const isKey =
      (ts.isPropertyAccessExpression(parent) && parent.name === name) ||
      (ts.isElementAccessExpression(parent) && parent.argumentExpression === name && !ts.isIdentifier(name));
    const isTaken = ts.isBindingElement(parent) && (parent.propertyName ?? parent.name) === name;
    const isPassedOn =
      ts.isImportOrExportSpecifier(parent) || ts.isImportClause(parent) || ts.isShorthandPropertyAssignment(parent);
    const isDeclared = (parent as ts.NamedDeclaration).name === name && !isKey && !isTaken && !isPassedOn;
    if (isDeclared || (ts.isStringLiteralLike(name) && !isKey) || ts.findAncestor(name, ts.isTypeQueryNode)) return;
    if (ts.isTypeReferenceNode(parent) || (isMember(this.#holder) && !isKey && !isTaken)) return;

    const declarations = this.#declarationsOf(name, isTaken);
    if (declarations.length === 0) {
      // An unknown bare name is a global, or a name that an import failed to bring, and that import has been counted.
      if (isKey || isTaken || ts.isImportOrExportSpecifier(parent)) this.#doubt('unseen', name);
    } else if (declarations.some((each) => this.#targets.has(each))) {
      this.#classify(isKey ? parent : name);
    } else if (isMember(this.#holder) && declarations.some((each) => this.#members.mayStandFor(this.#holder, each))) {
      this.#doubt('unseen', name);
    }
  }

  #declarationsOf(name: Name, isTaken: boolean): ts.Declaration[] {
    const { checker } = this.#compilation;
    const { parent } = name;
    const symbol = isTaken
      ? checker.getTypeAtLocation(parent.parent).getProperty(name.text)
      : ts.isShorthandPropertyAssignment(parent)
        ? checker.getShorthandAssignmentValueSymbol(parent)
        : checker.getSymbolAtLocation(name);
    return (
      (symbol && symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol)?.declarations ?? []
    );
  }

  /** Sorts an expression or a name that is known to mean the function. */
  #classify(use: ts.Node): void {
    const outer = wrapped(use);
    const { parent } = outer;
    const file = use.getSourceFile();
    if (ts.isCallOrNewExpression(parent) && parent.expression === outer) {
      this.uses.calls.push(parent);
    } else if (ts.isImportSpecifier(parent)) {
      this.#search(parent.name.text, file);
    } else if (ts.isExportSpecifier(parent) || ts.isExportAssignment(parent)) {
      const exported = nameOf(parent) ?? 'default';
      if (exported === 'default') this.#searchImportersOf(file);
      else this.#search(exported);
      this.#followExport(parent);
    } else if (
      ts.isBindingElement(parent) &&
      ts.isIdentifier(parent.name) &&
      isConst(parent) &&
      parent.initializer !== outer
    ) {
      this.#targets.add(parent);
      if (isMember(this.#holder) || hasModifier(parent, ts.ModifierFlags.Export)) this.#doubt('value', use);
      else this.#search(parent.name.text, file);
    } else if (!ts.isImportClause(parent) && !this.#leavesConstructorAlone(outer)) {
      this.#doubt('value', use);
    }
  }

  /** `Client.create()`, `x instanceof Client` and `implements Client` run no constructor. */
  #leavesConstructorAlone(use: ts.Node): boolean {
    const { parent } = use;
    if (!ts.isClassDeclaration(this.#holder)) return false;
    if (ts.isHeritageClause(parent.parent)) return parent.parent.token === ts.SyntaxKind.ImplementsKeyword;
    const isTest = ts.isBinaryExpression(parent) && parent.operatorToken.kind === ts.SyntaxKind.InstanceOfKeyword;
    return isTest || ts.isPropertyAccessExpression(parent);
  }

  #isReachedFromOutside(): boolean {
    const holder = this.#holder;
    const { own } = this.#compilation;
    const hasDecorator = ts.canHaveDecorators(holder) && ts.getDecorators(holder) !== undefined;
    if (hasDecorator || [...this.#targets].some((each) => !own.has(each.getSourceFile()))) return true;
    const { parent } = holder;
    if (isMember(holder) && !isLocal(holder)) {
      // A base that is not known may call any method, and so may whatever an object with no declared type is given to.
      if (this.#members.basesOf(parent).some(({ flags }) => flags & ts.TypeFlags.Any)) return true;
      if (!ts.isClassLike(parent) && this.#targets.size === 1 && !ts.isVariableDeclaration(wrapped(parent).parent))
        return true;
    }
    const entries = entryPointsAround(path.resolve(holder.getSourceFile().fileName), this.#repository);
    if (entries !== 'unknown' && entries.length === 0) return false;
    const isExported =
      !isLocal(holder) ||
      [...this.#seen].some((name) => ts.isExportSpecifier(name.parent) || ts.isExportAssignment(name.parent));
    if (!isExported) return false;
    // An object can leave a package as the result of any of its functions, and its methods with it.
    if (entries === 'unknown' || isMember(holder)) return true;
    const absent = entries.filter((entry) => !this.#compilation.treeOf(entry));
    this.uses.missing.push(...absent);
    return absent.length === 0 && isExportedBy(entries, holder, this.#compilation);
  }
}

export function usesOf(fn: ts.Node, setting: Setting): Uses {
  const holder = holderOf(fn);
  if (!holder) {
    const outer = wrapped(fn);
    const isCalledAtOnce =
      ts.isCallExpression(outer.parent) && outer.parent.expression === outer && nameOf(fn) === undefined;
    return {
      calls: isCalledAtOnce ? [outer.parent] : [],
      doubts: isCalledAtOnce ? [] : [{ kind: 'value', node: fn }],
      missing: [],
    };
  }
  const search = new Search(holder, setting);
  search.run();
  const { calls, doubts, missing } = search.uses;
  // What nothing calls is there for a framework to call, as a route's handler is.
  if (calls.length + doubts.length + missing.length === 0) doubts.push({ kind: 'outside', node: holder });
  return { calls, doubts, missing: [...new Set(missing)] };
}
