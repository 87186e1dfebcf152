// Which class does a name mean, what does it extend, and which constructor does `new` run?
//
//   class Upload extends Job {}   // `new Upload(signal)` runs the constructor of `Job`

import { valueOf } from '../syntax/modules.js';
import type { Definition, Located, Source } from '../syntax/source.js';
import { ancestors, isFunction, Kind, type FunctionNode, type Node, type NodeOf } from '../syntax/tree.js';

export type Class = NodeOf<Kind.ClassDeclaration | Kind.ClassExpression>;

export const isClass = (node: Node | undefined): node is Class =>
  node?.type === Kind.ClassDeclaration || node?.type === Kind.ClassExpression;

export const classAround = (node: Node): Class | undefined => [...ancestors(node)].find(isClass);

/** The project's class that an expression names. */
export function classOf(source: Source, expression: Node | null | undefined): Located<Class> | undefined {
  const value = expression ? valueOf(source, expression) : undefined;
  return value && isClass(value.node) ? { source: value.source, node: value.node } : undefined;
}

/** A class and those that it extends, as far as the project has them. */
export function lineageOf(start: Located<Class>): Located<Class>[] {
  const lineage = [start];
  for (const { source, node } of lineage) {
    const base = classOf(source, node.superClass);
    if (base && !lineage.some((each) => each.node === base.node)) lineage.push(base);
  }
  return lineage;
}

export function ownConstructorOf({ body }: Class): FunctionNode | undefined {
  const constructors = body.body.flatMap((member) =>
    member.type === Kind.MethodDefinition && member.kind === 'constructor' ? member.value : [],
  );
  return constructors.find((each) => isFunction(each));
}

export function constructorOf(start: Located<Class> | undefined): Definition | undefined {
  for (const { source, node } of start ? lineageOf(start) : []) {
    const fn = ownConstructorOf(node);
    if (fn) return { source, fn };
  }
  return undefined;
}
