import { groupBy } from '../../../lists.js';
import { possiblePaths } from '../../flow/values.js';
import { annotationOf } from '../../syntax/annotations.js';
import { perFile, perKey, type Query } from '../../syntax/cache.js';
import { globalOf } from '../../syntax/imports.js';
import { byPosition, membersNamed } from '../../syntax/node-index.js';
import { pathOf, rootNode, rootVariable, samePath, type Path } from '../../syntax/paths.js';
import type { Source } from '../../syntax/source.js';
import { isCall, isFunction, keyOf, Kind, nameOf, unwrap, type Node, type NodeOf } from '../../syntax/tree.js';
import { typesOf, type Nature } from './checked-types.js';

/** `signal`, `abortSignal`, `#signal`, `stop_signal`, a bundler's `signal2`, and their plurals. */
const signalName = /signals?_?(\$?\d+)?\]?$/i;
const controllerName = /abort_?(controller|ctrl|ctl)\d*$/i;

/** `onAbortSignal` and `handleSignal` are functions. */
const handlerName = /^[#_]*(on|handle)[A-Z]/;

export const isSignalName = (name = ''): boolean => signalName.test(name) && !handlerName.test(name);

export const isOptionsName = (name: string | undefined): boolean => /(opt(ion)?s|init|config)$/i.test(name ?? '');

const natureOfName = (name: string | undefined): Nature | undefined =>
  isSignalName(name) ? 'signal' : controllerName.test(name ?? '') ? 'controller' : undefined;

function natureOfText(text: string): Nature | undefined {
  const arms = text
    .split('|')
    .map((arm) => arm.trim().replace(/^[?!]|[?=]$/g, ''))
    .filter((arm) => !/^(null|undefined|)$/.test(arm));
  if (arms.some((arm) => /^[\w.]*(AbortSignal\w*|ClearableSignal)(\s*(&.*|<.*))?$/s.test(arm))) return 'signal';
  if (arms.some((arm) => /^[\w.]*AbortController\w*$/.test(arm))) return 'controller';
  const plain =
    /^(string|number|boolean|bigint|symbol|['"`\d]|(NodeJS\.)?Signals\b|\w*Signal<|XMLHttpRequest|FileReader|IDB|HTML)/;
  return arms.length > 0 && arms.every((arm) => plain.test(arm)) ? 'other' : undefined;
}

/** What the text of a written type says. A name that may be an alias or a type parameter says nothing. */
export const natureOfAnnotation = perKey(undefined, (_, text: string) => natureOfText(text));

function natureOfMaker(source: Source, node: Node | undefined): Nature | undefined {
  if (node?.type === Kind.Literal || node?.type === Kind.TemplateLiteral || isFunction(node)) return 'other';
  if (!isCall(node)) return undefined;
  if (node.type === Kind.CallExpression)
    return /^AbortSignal\.(any|timeout|abort)$/.test(globalOf(source, node.callee) ?? '') ? 'signal' : undefined;
  const made = nameOf(node.callee) ?? '';
  if (/AbortController/.test(made)) return 'controller';
  return /AbortSignal/.test(made) ? 'signal' : 'other';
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

const mentionsSignals = perFile(({ text }) => /signal/i.test(text));

/** Whether an argument is a signal or holds one, by its looks alone: this is asked of every call. */
export function looksLikeSignal(source: Source, argument: Node): boolean {
  const node = unwrap(argument.type === Kind.SpreadElement ? argument.argument : argument);
  if (node.type === Kind.ArrayExpression) return node.elements.some((each) => each && looksLikeSignal(source, each));
  if (node.type === Kind.ObjectExpression)
    return node.properties.some(
      (each) => each.type === Kind.Property && (isSignalName(keyOf(each)) || looksLikeSignal(source, each.value)),
    );
  const name = nameOf(node);
  // Options may hold one, in a file that deals in signals at all.
  if (isOptionsName(name) && mentionsSignals(source)) return true;
  return name !== undefined && (isSignalName(name) || natureOfPath(source, pathOf(source, node)) === 'signal');
}
