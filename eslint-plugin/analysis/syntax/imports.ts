// Which import or global does an expression mean?
//
//   import { setTimeout as sleep } from 'node:timers/promises';   // `sleep` is setTimeout of timers/promises

import { conventions } from '../../known-apis/conventions.js';
import { platform } from '../../known-apis/platform.js';
import { pathOf, rootNode, rootVariable, type Path } from './paths.js';
import type { Source } from './source.js';
import { Kind, nameOf, stringOf, unwrap, type Node } from './tree.js';

/** Something that this file did not make. */
export interface Api {
  /** The module with no `node:`, `npm:` or version, or `globalThis`. */
  module: string;
  /** The keys read from it, joined by dots, less a leading `default`. Empty for the module or its default export. */
  name: string;
}

const globalObjects = new Set(['globalThis', 'window', 'self', 'global']);

function moduleLoadedBy(expression: Node): string | undefined {
  const node = unwrap(expression);
  if (node.type === Kind.AwaitExpression) return moduleLoadedBy(node.argument);
  if (node.type === Kind.ImportExpression) return stringOf(node.source);
  if (node.type !== Kind.CallExpression || !node.arguments[0]) return undefined;
  const callee = nameOf(node.callee) ?? '';
  if (conventions.importInterop.test(callee)) return moduleLoadedBy(node.arguments[0]);
  return platform.moduleLoader.test(callee) ? stringOf(node.arguments[0]) : undefined;
}

/** The module that a path starts from, and the key that its root is of that module, if any. */
function originOf(path: Path): { module: string; key?: string } | undefined {
  if (typeof path.root === 'string')
    return { module: 'globalThis', key: globalObjects.has(path.root) ? undefined : path.root };
  const node = rootNode(path) ?? rootVariable(path)?.defs[0]?.node;
  if (node?.type === Kind.ImportSpecifier && node.parent.type === Kind.ImportDeclaration) {
    const key = node.imported.type === Kind.Identifier ? node.imported.name : node.imported.value;
    return { module: node.parent.source.value, key };
  }
  if (node?.type === Kind.ImportDefaultSpecifier || node?.type === Kind.ImportNamespaceSpecifier)
    return { module: node.parent.source.value };
  if (node?.type === Kind.TSImportEqualsDeclaration && node.moduleReference.type === Kind.TSExternalModuleReference)
    return { module: node.moduleReference.expression.value };
  const module = node && moduleLoadedBy(node);
  return module === undefined ? undefined : { module };
}

/** Deno and browsers import a package as `npm:ky@1`, `jsr:@scope/name@^2/part`, or by an address that has its version. */
function packageOf(specifier: string): string {
  if (!specifier.includes(':')) return specifier;
  const [, name, part = ''] =
    /^(?:(?:npm|jsr):\/?|https:\/\/[^/]+\/(?:npm\/)?)((?:@[^/]+\/)?[^/@]+)@[^/?]+(?:\/\+esm|(\/[^?]*))?/.exec(
      specifier,
    ) ?? [];
  return name ? name + part : specifier.replace(/^(node|npm|jsr):/, '');
}

/** The import or global that a path starts from, with its keys. */
export function apiAt(path: Path): Api | undefined {
  const origin = originOf(path);
  if (!origin) return undefined;
  const keys = origin.key === undefined ? path.keys : [origin.key].concat(path.keys);
  return {
    module: packageOf(origin.module),
    name: (keys[0] === 'default' ? keys.slice(1) : keys).join('.'),
  };
}

/** The import or global that an expression means, however it was imported, required, renamed or destructured. */
export const apiOf = (source: Source, expression: Node): Api | undefined => apiAt(pathOf(source, expression));

/** The dotted name of a global, such as `Promise.race`. */
export function globalOf(source: Source, expression: Node): string | undefined {
  const path = pathOf(source, expression);
  return typeof path.root === 'string' ? apiAt(path)?.name : undefined;
}
