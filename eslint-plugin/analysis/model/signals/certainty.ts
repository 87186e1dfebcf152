// Is this value certain to be a plain signal or controller? A wrapper or a subclass may have any member, and a `signal`
// may be a message or a POSIX signal. So it takes more than a name to call a use of one wrong.
//
//   const stop = new AbortController();   // certain, so `stop.aborted` is a mistake

import { conventions } from '../../../known-apis/conventions.js';
import { possiblePaths } from '../../flow/values.js';
import { annotationOf } from '../../syntax/annotations.js';
import { globalOf } from '../../syntax/imports.js';
import { pathOf, rootNode, type Path } from '../../syntax/paths.js';
import type { Source } from '../../syntax/source.js';
import { isCall, isNamed, nameOf, unwrap, type Node } from '../../syntax/tree.js';
import { typesOf } from './checked-types.js';
import { isSignal, isTestedForAbort, natureOf } from './recognition.js';
import { armsOfText } from './written-types.js';

function isWrittenAs(source: Source, path: Path, type: string): boolean | undefined {
  const written = annotationOf(source, path);
  return written === undefined ? undefined : armsOfText(written).every((arm) => arm === type);
}

function makerOf(source: Source, path: Path): string | undefined {
  const node = rootNode(path);
  return isCall(node) ? (globalOf(source, node.callee) ?? nameOf(node.callee)) : undefined;
}

const isPlainControllerAt = (source: Source, start: Path): boolean =>
  isWrittenAs(source, start, 'AbortController') ??
  possiblePaths(source, start).every((path) => path.keys.length === 0 && makerOf(source, path) === 'AbortController');

/** Whether a value is an `AbortController` and nothing more. */
export const isPlainController = (source: Source, node: Node): boolean =>
  natureOf(source, node) === 'controller' && isPlainControllerAt(source, pathOf(source, node));

/** Whether a value is an `AbortSignal` and nothing more. Nothing where the file does not show what it is. */
export function isPlainSignal(source: Source, node: Node): boolean | undefined {
  const start = pathOf(source, node);
  const written = isWrittenAs(source, start, 'AbortSignal');
  if (written !== undefined) return written;
  const verdicts = possiblePaths(source, start).map(({ root, keys }) => {
    if (keys.at(-1) === 'signal') return isPlainControllerAt(source, { root, keys: keys.slice(0, -1) }) || undefined;
    const maker = keys.length === 0 ? makerOf(source, { root, keys }) : undefined;
    return maker === undefined ? undefined : maker.startsWith('AbortSignal.');
  });
  return verdicts.includes(false) ? false : verdicts.every(Boolean) || undefined;
}

/** Whether more than its name shows a value to be some kind of abort signal. */
export const isProvenSignal = (source: Source, node: Node): boolean =>
  isSignal(source, node) &&
  (typesOf(source)?.natureOf(unwrap(node)) === 'signal' ||
    isNamed(isCall(node) ? node.callee : node, conventions.aboutAborting) ||
    isPlainSignal(source, node) === true ||
    isTestedForAbort(source, pathOf(source, node)));
