// Which code a call of a method may run: the classes and object literals that implement or replace that method.
//
//   interface Store { load(id: string): Promise<Row> }
//   class SqlStore implements Store { async load(id: string) { … } }
//   store.load(id); // Runs SqlStore's, if nothing else implements Store.
import path from 'node:path';
import { ts } from 'ts-morph';
import { hasWord } from '../words.js';
import { isNameOfDouble } from '../test-files.js';
import { namesIn } from './node-map.js';
import type { Compilation } from './compilation.js';
import type { Repository } from './repository.js';

/** What can give a method its code. */
type Provider = ts.ClassElement | ts.ObjectLiteralElementLike | ts.JsxAttribute;

export const armsOf = (type: ts.Type): ts.Type[] => (type.isUnion() ? type.types : [type]);

export function nameOf(declaration: ts.Node): string | undefined {
  const name = (declaration as ts.NamedDeclaration).name;
  return name && (ts.isMemberName(name) || ts.isStringLiteralLike(name)) ? name.text : undefined;
}

/** Whether a member only says that there is a method: it is an interface's, or abstract. */
export const isSignature = (node: ts.Node): node is ts.TypeElement | ts.ClassElement =>
  ts.isMethodSignature(node) ||
  ts.isPropertySignature(node) ||
  (ts.isClassElement(node) && (ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Abstract) !== 0);

function isProvider(node: ts.Node): node is Provider {
  if (ts.isMethodDeclaration(node)) return node.body !== undefined;
  if (ts.isPropertyDeclaration(node)) return !isSignature(node);
  if (ts.isPropertyAssignment(node))
    return !ts.isLiteralExpression(node.initializer) && !ts.isObjectLiteralExpression(node.initializer);
  return ts.isShorthandPropertyAssignment(node) || ts.isGetAccessor(node) || ts.isJsxAttribute(node);
}

/** By the name of its class, or of a variable or function around it. */
const isInDouble = (member: ts.Node): boolean =>
  ts.findAncestor(member.parent, (node) => isNameOfDouble(nameOf(node) ?? '')) !== undefined;

/** The name of the class, interface or type alias that has a member. */
const ownerNameOf = ({ parent }: ts.Node): string | undefined =>
  nameOf(ts.isTypeLiteralNode(parent) ? (ts.findAncestor(parent, ts.isTypeAliasDeclaration) ?? parent) : parent);

export class Members {
  readonly #compilation: Compilation;
  readonly #repository: Repository;
  #files: { all: ts.SourceFile[]; withSubclass: ts.SourceFile[] } | undefined;
  readonly #inherited = new Map<ts.Node, Set<ts.Declaration>>();
  readonly #replacements = new Map<ts.Node, Provider[] | undefined>();

  constructor(compilation: Compilation, repository: Repository) {
    this.#compilation = compilation;
    this.#repository = repository;
  }

  /** The members of interfaces and base classes that `member` implements or replaces, however far up. */
  inheritedBy(member: ts.Node): ReadonlySet<ts.Declaration> {
    let found = this.#inherited.get(member);
    if (found) return found;
    this.#inherited.set(member, (found = new Set()));
    const name = nameOf(member) ?? '';
    for (const type of this.#basesOf(member.parent)) {
      for (const declaration of type.getProperty(name)?.declarations ?? []) {
        if (declaration === member) continue;
        for (const each of [declaration, ...this.inheritedBy(declaration)]) found.add(each);
      }
    }
    return found;
  }

  /** The types that a class or an interface names in its head, or that an object literal is expected to have. */
  #basesOf(owner: ts.Node): ts.Type[] {
    const { checker } = this.#compilation;
    if (ts.isClassLike(owner) || ts.isInterfaceDeclaration(owner))
      return (owner.heritageClauses ?? []).flatMap(({ types }) => types.map((base) => checker.getTypeAtLocation(base)));
    const isLiteral = ts.isObjectLiteralExpression(owner) || ts.isJsxAttributes(owner);
    const expected = isLiteral ? checker.getContextualType(owner) : undefined;
    // What an async function returns is expected to be a `T | PromiseLike<T>`.
    return expected ? armsOf(expected) : [];
  }

  /** Whether `member` may be called as `signature`, with no `implements` to say so: its object has all the members. */
  #mayStandFor(member: ts.Node, signature: ts.Node): boolean {
    if (!isSignature(signature) || [...this.inheritedBy(member)].some(isSignature)) return false;
    if (ts.isJsxAttribute(member)) return false;
    const { checker } = this.#compilation;
    const own = checker.getTypeAtLocation(member.parent);
    const wanted = checker.getTypeAtLocation(signature.parent).getProperties();
    return wanted.every(({ name, flags }) => flags & ts.SymbolFlags.Optional || own.getProperty(name));
  }

  /** What implements or replaces a member outside tests. Nothing where there may be more than can be listed. */
  replacementsOf(member: ts.Node): Provider[] | undefined {
    if (!this.#replacements.has(member)) this.#replacements.set(member, this.#search(member));
    return this.#replacements.get(member);
  }

  #search(member: ts.Node): Provider[] | undefined {
    const name = nameOf(member);
    if (name === undefined || name.startsWith('#')) return [];
    const isOpen = isSignature(member);
    const others = this.#providersNamed(name, isOpen).filter(
      (each) => each.parent !== member.parent && (isOpen || ts.isClassLike(each.parent)) && !isInDouble(each),
    );
    const declared = others.filter((each) => this.inheritedBy(each).has(member as ts.Declaration));
    if (declared.length !== (isOpen ? 1 : 0)) return declared;
    const hasRival = isOpen && others.some((each) => !declared.includes(each) && this.#mayStandFor(each, member));
    return hasRival || this.#mayBeReplacedElsewhere(member, name) ? undefined : declared;
  }

  /** Only a subclass can replace a method that has a body. */
  #providersNamed(name: string, isOpen: boolean): Provider[] {
    if (!this.#files) {
      const all = [...this.#compilation.own.keys()].filter(
        (file) => !file.isDeclarationFile && !this.#repository.isTest(file.fileName),
      );
      this.#files = {
        all,
        withSubclass: all.filter(({ text }) => /\bclass\b/.test(text) && /\b(extends|implements)\b/.test(text)),
      };
    }
    const isDefinedAt = ({ text }: ts.SourceFile, at: number): boolean =>
      text[at - 1] !== '.' && !/[.);]/.test(text[at + name.length] ?? '');
    const names = this.#files[isOpen ? 'all' : 'withSubclass'].flatMap((file) =>
      namesIn(file, name, (at) => isDefinedAt(file, at)),
    );
    return names.flatMap((node) => (isProvider(node.parent) && node.parent.name === node ? [node.parent] : []));
  }

  /** Another package of the repository is not in this program, so its text has to answer. */
  #mayBeReplacedElsewhere(member: ts.Node, name: string): boolean {
    const owner = ownerNameOf(member);
    if (owner === undefined) return false;
    const { disk, root } = this.#repository;
    const files = isSignature(member) ? disk.filesNaming(root, owner) : disk.filesDerivingFrom(root, owner);
    return files.some((file) => {
      if (this.#compilation.treeOf(file)) return false;
      // After a dot the name is only used.
      const text = (disk.text(path.resolve(file)) ?? '').replaceAll(`.${name}`, '');
      return hasWord(text, name);
    });
  }
}
