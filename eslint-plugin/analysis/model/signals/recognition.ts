// Is this value a signal, a controller or something else? Its type decides, then what made it, then its name.
//
//   const limit = AbortSignal.timeout(100);   // a signal, whatever it is called

import { conventions } from '../../../known-apis/conventions.js';
import { platform } from '../../../known-apis/platform.js';
import { groupBy } from '../../../lists.js';
import { possiblePaths } from '../../flow/values.js';
import { annotationOf } from '../../syntax/annotations.js';
import { perFile, perKey, type Query } from '../../syntax/cache.js';
import { globalOf } from '../../syntax/imports.js';
import { byPosition, membersNamed } from '../../syntax/node-index.js';
import { pathOf, rootNode, rootVariable, samePath, type Path } from '../../syntax/paths.js';
import type { Source } from '../../syntax/source.js';
import {
  isCall,
  isCallTo,
  isFunction,
  keyOf,
  Kind,
  methodOf,
  nameOf,
  unwrap,
  type Call,
  type Node,
  type NodeOf,
} from '../../syntax/tree.js';
import { typesOf, type Nature } from './checked-types.js';
import { natureOfAnnotation } from './written-types.js';

export const isSignalName = (name = ''): boolean => conventions.signal.test(name) && !conventions.handler.test(name);

export const isOptionsName = (name: string | undefined): boolean => conventions.options.test(name ?? '');

const natureOfName = (name: string | undefined): Nature | undefined =>
  isSignalName(name) ? 'signal' : conventions.abortController.test(name ?? '') ? 'controller' : undefined;

/** `job.getStopSignal()`. */
export const isSignalGetter = (call: Call): boolean =>
  call.arguments.length === 0 &&
  isCallTo(call, conventions.getter) &&
  isSignalName(nameOf(call.callee)) &&
  !isCallTo(call, conventions.signalList) &&
  methodOf(call) !== undefined;

function natureOfMaker(source: Source, node: Node | undefined): Nature | undefined {
  if (node?.type === Kind.Literal || node?.type === Kind.TemplateLiteral || isFunction(node)) return 'other';
  if (!isCall(node)) return undefined;
  if (node.type === Kind.CallExpression)
    return isSignalGetter(node) || platform.signalMaker.test(globalOf(source, node.callee) ?? '')
      ? 'signal'
      : undefined;
  const made = nameOf(node.callee) ?? '';
  if (made.includes('AbortController')) return 'controller';
  return made.includes('AbortSignal') ? 'signal' : 'other';
}

/** What `inner = new AbortController()` says of a parameter. Any other default may be a mere placeholder. */
function natureOfDefault(source: Source, path: Path): Nature | undefined {
  const pattern = path.keys.length === 0 ? rootVariable(path)?.identifiers[0]?.parent : undefined;
  const nature = pattern?.type === Kind.AssignmentPattern ? natureOfMaker(source, unwrap(pattern.right)) : undefined;
  return nature === 'other' ? undefined : nature;
}

export const checkingKeys = ['aborted', 'throwIfAborted'];

/** Every `x.aborted` and `x.throwIfAborted` of the file, in the order of the text. */
export const directChecksIn = perFile((source): NodeOf<Kind.MemberExpression>[] =>
  checkingKeys.flatMap((key) => membersNamed(source, key)).sort(byPosition),
);

/** What the file reads those from, by root. */
const testedForAbort = perFile((source) =>
  groupBy(
    directChecksIn(source).map(({ object }) => pathOf(source, object)),
    ({ root }) => root,
  ),
);

/** Whether the file reads `aborted` or `throwIfAborted` from a path. So does code that holds an HTTP request. */
export const isTestedForAbort = (source: Source, path: Path): boolean =>
  testedForAbort(source)
    .get(path.root)
    ?.some((other) => samePath(other, path)) ?? false;

/** What a path is by its annotation, by what made it, or failing those by its name. No type checker is asked. */
export function natureOfPath(source: Source, path: Path): Nature | undefined {
  const annotation = annotationOf(source, path);
  const written = annotation === undefined ? undefined : natureOfAnnotation(source, annotation);
  if (written) return written;
  const natures = possiblePaths(source, path).map((each) => {
    if (each.keys.length === 0 && rootNode(each)) return natureOfMaker(source, rootNode(each));
    const name = each.keys.findLast((key) => key !== '*') ?? rootVariable(each)?.name;
    return natureOfName(name) ?? natureOfDefault(source, each);
  });
  if (natures.includes('signal')) return 'signal';
  return natures.includes('controller')
    ? 'controller'
    : natures.every((nature) => nature === 'other')
      ? 'other'
      : undefined;
}

/** What an expression is: by its type, else as `natureOfPath` says, else by the name that it has here. */
export const natureOf: Query<Node, Nature | undefined> = perKey(
  undefined,
  (source, expression: Node): Nature | undefined => {
    const known = typesOf(source)?.natureOf(unwrap(expression)) ?? natureOfPath(source, pathOf(source, expression));
    return known ?? natureOfName(nameOf(expression));
  },
);

export const isSignal = (source: Source, expression: Node): boolean => natureOf(source, expression) === 'signal';

/** Whether an argument is a signal or holds one, by its looks alone: this is asked of every call. */
export function looksLikeSignal(source: Source, argument: Node): boolean {
  const node = unwrap(argument.type === Kind.SpreadElement ? argument.argument : argument);
  if (node.type === Kind.ArrayExpression) return node.elements.some((each) => each && looksLikeSignal(source, each));
  if (node.type === Kind.ObjectExpression)
    return node.properties.some(
      (each) => each.type === Kind.Property && (isSignalName(keyOf(each)) || looksLikeSignal(source, each.value)),
    );
  const name = nameOf(node);
  if (isOptionsName(name)) return true;
  return name !== undefined && (isSignalName(name) || natureOfPath(source, pathOf(source, node)) === 'signal');
}
