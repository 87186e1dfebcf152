// Can code outside this file use a member, or call a function?
//
//   class Queue { #next() {} }   // no: all calls of `#next` are in sight

import { conventions } from '../../known-apis/conventions.js';
import { lookUp, readsOf } from '../syntax/bindings.js';
import { membersNamed, within } from '../syntax/node-index.js';
import type { Source } from '../syntax/source.js';
import {
  ancestors,
  callOf,
  enclosingFunction,
  keyOf,
  Kind,
  memberOn,
  nameOf,
  patternOf,
  type Call,
  type FunctionNode,
  type Node,
  type NodeOf,
} from '../syntax/tree.js';
import { usesOf, type Use } from './uses.js';

/** Whether a class is neither exported nor extended, so that no subclass can exist. */
function isFinal(source: Source, { parent }: NodeOf<Kind.ClassBody>): boolean {
  const variable =
    parent.type === Kind.ClassDeclaration && parent.id ? lookUp(source, parent.id.name, parent.parent) : undefined;
  const reads = variable ? source.scopeManager.getDeclaredVariables(parent).flatMap(readsOf) : [];
  const isMereUse = (read: Node): boolean =>
    callOf(read) !== undefined || memberOn(read) !== undefined || read.parent?.type === Kind.TSTypeReference;
  return variable !== undefined && !parent.parent.type.startsWith('Export') && reads.every(isMereUse);
}

/** Whether only its class can use a member. A protected one is as good as private where nothing extends the class. */
export function accessOf(source: Source, body: NodeOf<Kind.ClassBody>, key: string): 'private' | 'public' {
  if (key.startsWith('#')) return 'private';
  const declared = body.body.flatMap((member): (string | undefined)[] => {
    if (member.type !== Kind.PropertyDefinition && member.type !== Kind.MethodDefinition) return [];
    if (member.type === Kind.PropertyDefinition || member.kind !== 'constructor')
      return keyOf(member) === key ? [member.accessibility] : [];
    return member.value.params.flatMap((each) =>
      each.type === Kind.TSParameterProperty && nameOf(patternOf(each.parameter)) === key ? [each.accessibility] : [],
    );
  });
  const isHidden =
    declared.includes('private') ||
    (declared.includes('protected') && !body.parent.superClass && isFinal(source, body));
  return isHidden ? 'private' : 'public';
}

/** What its class does with a private field or method. Nothing for any other use. `byCustom` trusts a leading `_`. */
export function usesOfPrivate(source: Source, use: Use, { byCustom = false } = {}): Use[] | undefined {
  if (use.kind !== 'stored') return undefined;
  const body = [...ancestors(use.at)].find((above) => above.type === Kind.ClassBody);
  const isPrivate =
    body && ((byCustom && conventions.privateMember.test(use.key)) || accessOf(source, body, use.key) === 'private');
  return isPrivate
    ? within(membersNamed(source, use.key), body).flatMap((member) => usesOf(source, member, use.keys))
    : undefined;
}

/** All the calls of a function, where the file shows that there are no others, be it only by a leading `_`. */
export function allCallsOf(source: Source, fn: FunctionNode): Call[] | undefined {
  const uses = usesOf(source, fn).flatMap((use) => usesOfPrivate(source, use, { byCustom: true }) ?? use);
  const calls = uses.flatMap((use) => (use.kind === 'called' ? use.call : []));
  return calls.length > 0 && calls.length === uses.length ? calls : undefined;
}

/** Whether other files can call a function by its name: it is exported, by a module or by CommonJS. */
export const isExported = (source: Source, fn: FunctionNode): boolean =>
  fn.parent.type === Kind.ExportDefaultDeclaration ||
  usesOf(source, fn).some(
    (use) =>
      (use.kind === 'escaped' &&
        [use.node, ...ancestors(use.node)].some(({ type }) => type.startsWith('Export')) &&
        !enclosingFunction(use.node)) ||
      (use.kind === 'stored' &&
        use.at.type === Kind.MemberExpression &&
        [use.key, nameOf(use.at.object)].includes('exports')),
  );
