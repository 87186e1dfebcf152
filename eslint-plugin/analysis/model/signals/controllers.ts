// Who can abort a controller, and who reads its signal?
//
//   const limit = new AbortController();
//   setTimeout(() => limit.abort(), 8000);   // only a timer can, so it is a timeout

import { finalUsesOf } from '../../flow/final-uses.js';
import { siteOf, usesOf, type Use } from '../../flow/uses.js';
import { perFile, perKey, type Query } from '../../syntax/cache.js';
import { nodesOf } from '../../syntax/node-index.js';
import { pathOf, rootNode } from '../../syntax/paths.js';
import type { Source } from '../../syntax/source.js';
import {
  callOf,
  contains,
  enclosingFunction,
  Kind,
  memberOn,
  methodOf,
  nameOf,
  wrapped,
  type Call,
  type Node,
} from '../../syntax/tree.js';
import { followsAbort } from '../aborts/abort-tests.js';
import { isInAbortListener, registrationsIn } from '../aborts/registrations.js';
import { mentionsControllers } from './cues.js';

export interface Controller {
  /** The `new AbortController()`. */
  node: Call;
  /** The calls of its `abort`, and the other places that take that method. */
  aborts: Node[];
  /** The places from which code that is not seen can get at it. */
  escapes: Use[];
}

const makesController = (source: Source, node: Node | undefined): node is Call =>
  node?.type === Kind.NewExpression &&
  nameOf(node.callee) === 'AbortController' &&
  rootNode(pathOf(source, node.callee))?.type !== Kind.ClassDeclaration;

/** The controller that an expression makes. A subclass or a wrapper is none, since it may do anything. */
export const controllerAt: Query<Node, Controller | undefined> = perKey(undefined, (source, node: Node) => {
  if (!makesController(source, node)) return undefined;
  const uses = finalUsesOf(source, node, ['abort']);
  // In `controller.abort.bind(controller)` the method is taken, and nothing else is given away.
  const isBound = (use: Use): boolean =>
    use.kind === 'passed' &&
    nameOf(use.call.callee) === 'bind' &&
    nameOf(methodOf(use.call)?.object ?? use.call) === 'abort';
  return {
    node,
    aborts: uses.filter(({ keys }) => keys.length === 0).map(siteOf),
    escapes: uses.filter((use) => use.keys.length > 0 && !isBound(use)),
  };
});

/** The controllers that the file makes, in the order of the text. */
export const controllersIn = perFile((source): Controller[] =>
  mentionsControllers(source)
    ? nodesOf(source, Kind.NewExpression).flatMap((node) => controllerAt(source, node) ?? [])
    : [],
);

/** What is done in the end with a controller's signal, or with the controller where that goes out of sight. */
export const usesOfSignal: Query<Controller, Use[]> = perKey([], (source, { node }: Controller) =>
  finalUsesOf(source, node, ['signal']),
);

/** The variable, field or ref that a controller is put in. */
export function homeOf({ node }: Controller): Node | undefined {
  const { parent } = wrapped(node);
  if (parent?.type === Kind.VariableDeclarator) return parent.id;
  return parent?.type === Kind.AssignmentExpression ? parent.left : undefined;
}

const isTimeoutCall = (call: Call | undefined): call is Call =>
  call !== undefined && nameOf(call.callee) === 'setTimeout';

/** The `setTimeout` whose callback makes an abort. */
export function timerBehind(source: Source, abort: Node): Call | undefined {
  const bound = memberOn(abort) && callOf(memberOn(abort) ?? abort);
  const callback = bound ?? enclosingFunction(abort);
  const uses = callback ? usesOf(source, callback) : [];
  const timers = uses.map((use) => (use.kind === 'passed' && use.index === 0 ? use.call : undefined));
  return timers.every(isTimeoutCall) ? timers[0] : undefined;
}

/** The timers that abort a controller. */
export const timersOf = (source: Source, { aborts }: Controller): Call[] => [
  ...new Set(aborts.flatMap((abort) => timerBehind(source, abort) ?? [])),
];

/** Whether nothing but a timer aborts a controller. */
export const isTimeout = (source: Source, { aborts, escapes }: Controller): boolean =>
  aborts.length > 0 && escapes.length === 0 && aborts.every((abort) => timerBehind(source, abort));

/** The calls that clear a timer. */
export const clearsOf = (source: Source, timer: Call): Call[] =>
  finalUsesOf(source, timer).flatMap((use) =>
    use.kind === 'passed' && nameOf(use.call.callee) === 'clearTimeout' ? use.call : [],
  );

/** Whether an abort passes on that of another signal. */
export const isRelayed = (source: Source, abort: Node): boolean =>
  isInAbortListener(source, abort) || followsAbort(source, abort) || isRegistered(source, abort);

/** As in `signal.addEventListener('abort', controller.abort.bind(controller))`. */
const isRegistered = (source: Source, abort: Node): boolean =>
  registrationsIn(source).some(({ node }) => contains(node, abort));

/** Whether a use of a signal is the `{ signal }` of a listener, so that an abort merely removes that. */
export const removesListener = (use: Use): boolean =>
  use.kind === 'passed' && nameOf(use.call.callee) === 'addEventListener';
