// Can this abort run on the controller whose signal is in use?
//
//   function Upload() {
//     const controller = new AbortController();   // no: by the click on Cancel, a later render has made another

import { hooksWithDependencies } from '../../../known-apis/frameworks.js';
import { neverRuns } from '../../flow/dropped-results.js';
import { usesHooks } from '../../flow/state-holders.js';
import { usesOf } from '../../flow/uses.js';
import { mentionsIn } from '../../syntax/paths.js';
import type { Source } from '../../syntax/source.js';
import { textOf } from '../../syntax/text.js';
import {
  ancestors,
  contains,
  enclosingFunction,
  isFunction,
  Kind,
  nameOf,
  type FunctionNode,
  type Node,
} from '../../syntax/tree.js';
import { homeOf, type Controller } from './controllers.js';

/** An abort is in a `lostCleanUp` that nothing runs, or gets the controller of an `otherRender` than the work did. */
export type IdleAbort = 'lostCleanUp' | 'otherRender';

/**
 * Which render's variables some code sees. A hook keeps its callback for as long as its list of dependencies stays the
 * same, so the text of that list stands for the render. A handler is that of whichever render is the latest. It is
 * `any` where that cannot be told.
 */
type Render = string | FunctionNode;

function rendersAt(source: Source, node: Node, made: Node, seen = new Set<Node>()): Render[] {
  const component = enclosingFunction(made);
  const closure = [...ancestors(node)].filter(isFunction).find((fn) => enclosingFunction(fn) === component);
  if (!closure) return ['any'];
  if (seen.has(closure)) return [];
  seen.add(closure);
  return usesOf(source, closure).flatMap((use): Render[] => {
    if (enclosingFunction(use.node) !== component) return rendersAt(source, use.node, made, seen);
    if (use.kind !== 'passed') return [use.kind === 'called' ? 'any' : closure];
    // Any other hook may keep any render's callback.
    const list = hooksWithDependencies.has(nameOf(use.call.callee) ?? '') ? use.call.arguments[1] : undefined;
    if (!list || use.index > 0 || mentionsIn(source, list).some(({ root }) => root === made)) return ['any'];
    return [textOf(source, list)];
  });
}

function isOfOtherRender(source: Source, controller: Controller, abort: Node): boolean {
  const { node } = controller;
  const component = enclosingFunction(node);
  if (!component || homeOf(controller)?.parent?.type !== Kind.VariableDeclarator || !usesHooks(source, component))
    return false;
  const uses = usesOf(source, node, ['signal']);
  // One that is put in a ref as well is aborted through that.
  if (uses.some(({ kind }) => kind === 'stored')) return false;
  const ofWork = uses.flatMap((use) => (use.kind === 'passed' ? rendersAt(source, use.node, node) : []));
  const ofAbort = rendersAt(source, abort, node);
  return (
    ofWork.length > 0 && ![...ofWork, ...ofAbort].includes('any') && !ofAbort.some((each) => ofWork.includes(each))
  );
}

/** Why an abort of a controller cannot stop its work. Nothing where it can. */
export function whyIdle(source: Source, controller: Controller, abort: Node): IdleAbort | undefined {
  const closures = [...ancestors(abort)].filter(isFunction).filter((fn) => !contains(fn, controller.node));
  if (closures.some((closure) => neverRuns(source, closure))) return 'lostCleanUp';
  return isOfOtherRender(source, controller, abort) ? 'otherRender' : undefined;
}
