// Where does code throw, reject or abort because a signal has aborted?
//
//   signal.addEventListener('abort', () => reject(new Error('stopped')));

import { conventions } from '../../known-apis/conventions.js';
import { platform } from '../../known-apis/platform.js';
import { callersOf, callRunning, isExecutor } from '../flow/callers.js';
import { exitsOf } from '../flow/control-flow.js';
import { simplified } from '../flow/guards.js';
import { functionsOf } from '../flow/values.js';
import { allCallsOf } from '../flow/visibility.js';
import { abortListeners, listenersOf, registrationsIn } from '../model/aborts/registrations.js';
import { mentionsAbort } from '../model/signals/cues.js';
import { isSignal, natureOf } from '../model/signals/recognition.js';
import { parameterOf, variableOf } from '../syntax/bindings.js';
import { perFile } from '../syntax/cache.js';
import { membersNamed } from '../syntax/node-index.js';
import { mentionsIn, parameterAt, pathOf, rootVariable, samePath } from '../syntax/paths.js';
import type { Source } from '../syntax/source.js';
import {
  callTaking,
  enclosingFunction,
  isCall,
  isCallTo,
  isFunction,
  isNamed,
  keyOf,
  Kind,
  methodOf,
  nameOf,
  unwrap,
  type FunctionNode,
  type Node,
} from '../syntax/tree.js';

/** What code does about an abort, so that others learn of it. */
export interface Answer {
  kind: 'throw' | 'reject' | 'relay';
  /** The statement or the call. Where `reject` itself is the listener, that expression. */
  node: Node;
  /** What is thrown or passed, if anything. The abort event is `event`. */
  value: Node | 'event' | undefined;
  /** The signals of which one has aborted when this runs. */
  signals: Signals;
}

type Signals = [Node, ...Node[]];

/** More signals than one only say that no repair can name the one. */
function merge(source: Source, a: Signals, b: Signals): Signals {
  const other = a.length === 1 ? b.find((each) => !samePath(pathOf(source, each), pathOf(source, a[0]))) : undefined;
  return other ? [a[0], other] : a;
}

function rejects(source: Source, callee: Node): boolean {
  const path = pathOf(source, callee);
  const parameter = parameterAt(source, path);
  if (parameter && isExecutor(parameter.fn)) return parameter.index === 1 && path.keys.length === 0;
  return path.keys.at(-1) === 'reject' || nameOf(callee) === 'reject';
}

const signalOwners = perFile(
  (source) =>
    new Set(
      membersNamed(source, 'signal').flatMap(({ object }) =>
        object.type === Kind.Identifier ? (variableOf(source, object) ?? []) : [],
      ),
    ),
);

/** What is told to `abort` is taken for a controller if it is called one, or has a `signal` that the file reads. */
function isController(source: Source, node: Node): boolean {
  const nature = natureOf(source, node);
  if (nature) return nature === 'controller';
  const variable = node.type === Kind.Identifier ? variableOf(source, node) : undefined;
  return isNamed(node, conventions.maybeController) || (variable !== undefined && signalOwners(source).has(variable));
}

function kindOfCallee(source: Source, expression: Node): Answer['kind'] | undefined {
  const callee = unwrap(expression);
  if (rejects(source, callee)) return 'reject';
  const relays = callee.type === Kind.MemberExpression && keyOf(callee) === 'abort';
  return relays && isController(source, callee.object) ? 'relay' : undefined;
}

/** A place that runs only once one of `signals` has aborted. `null` is any other place. */
type State = Signals | null;

/** The calls and throws of a function that run only after an abort, given how it is entered. */
function abortedPlaces(source: Source, fn: FunctionNode, start: State): Map<Node, State> {
  const places = new Map<Node, State>();
  const join = (a: State, b: State): State => a && b && merge(source, a, b);
  exitsOf<State>(fn, start, {
    join,
    after(node, state) {
      if (isCall(node) || node.type === Kind.ThrowStatement) {
        const before = places.get(node);
        places.set(node, before === undefined ? state : join(before, state));
      }
      return state;
    },
    assume(test, holds, state) {
      // Code that chooses by the reason has seen it, and what it does then is its own decision.
      if (state && mentionsIn(source, test).some(({ keys }) => keys.includes('reason'))) return null;
      const { test: read, holds: isSet } = simplified({ test, holds });
      const isAborted = isSet && read.type === Kind.MemberExpression && keyOf(read) === 'aborted';
      return isAborted && isSignal(source, read.object) ? [read.object] : state;
    },
  });
  return places;
}

/** The call in which `fn` is written, if that runs it at once or as the next step of the same work. */
function callLeadingTo(fn: FunctionNode): Node | undefined {
  const call = callTaking(fn);
  return call && isCallTo(call, platform.nextStep) ? call : callRunning(fn);
}

/** The functions that run only after an abort, or that branch on one, with their places that do. */
function abortedFunctions(source: Source): Map<FunctionNode, Map<Node, State>> {
  const entered = new Map<FunctionNode, Signals>();
  for (const registration of registrationsIn(source)) {
    const signals: Signals = [registration.signal];
    for (const fn of listenersOf(source, registration))
      entered.set(fn, merge(source, entered.get(fn) ?? signals, signals));
  }
  const branching = membersNamed(source, 'aborted').flatMap((read) => enclosingFunction(read) ?? []);
  const analysed = new Map<FunctionNode, Map<Node, State>>();
  for (const fn of new Set([...entered.keys(), ...branching]))
    analysed.set(fn, abortedPlaces(source, fn, entered.get(fn) ?? null));

  const stateAt = (call: Node): State => {
    const around = enclosingFunction(call);
    return (around && analysed.get(around)?.get(call)) ?? null;
  };
  const helpers = new Set<FunctionNode>();
  for (const places of analysed.values()) {
    for (const [node, state] of places) {
      if (!state || !isCall(node)) continue;
      for (const fn of functionsOf(source, node.callee)) if (!entered.has(fn)) helpers.add(fn);
      for (const each of node.arguments) if (isFunction(each) && callLeadingTo(each)) helpers.add(each);
    }
  }
  for (const fn of helpers) {
    const running = callLeadingTo(fn);
    const calls = running ? [running] : (allCallsOf(source, fn) ?? []);
    const [first = null, ...others] = calls.map(stateAt);
    const start = others.reduce((a, b) => a && b && merge(source, a, b), first);
    if (start) analysed.set(fn, abortedPlaces(source, fn, start));
  }
  return analysed;
}

/** Whether `value` is the event that a listener gets, and can be nothing else. */
function isEvent(source: Source, value: Node): boolean {
  const path = pathOf(source, value);
  const variable = path.keys.length === 0 ? rootVariable(path) : undefined;
  const parameter = variable && parameterOf(source, variable);
  if (parameter?.index !== 0 || parameter.keys.length > 0 || variable?.references.some((each) => each.isWrite()))
    return false;
  return abortListeners(source).has(parameter.fn) && callersOf(source, parameter.fn).length === 0;
}

/** Each `throw`, `reject` and relayed `abort` of the file that runs only after an abort. */
export const answersIn = perFile((source): Answer[] => {
  if (!mentionsAbort(source.text)) return [];

  const written = [...abortedFunctions(source).values()].flatMap((places) =>
    [...places].flatMap(([node, signals]): Answer[] => {
      if (!signals) return [];
      if (node.type === Kind.ThrowStatement) return [{ kind: 'throw', node, value: node.argument, signals }];
      if (node.type !== Kind.CallExpression) return [];
      const [kind, [value]] = [kindOfCallee(source, node.callee), node.arguments];
      return kind ? [{ kind, node, value: value && isEvent(source, value) ? 'event' : value, signals }] : [];
    }),
  );
  const direct = registrationsIn(source).flatMap(({ listener, signal }): Answer[] => {
    if (!listener || isFunction(listener)) return [];
    const node = unwrap(listener);
    const method = node.type === Kind.CallExpression && node.arguments.length === 1 ? methodOf(node) : undefined;
    const kind = kindOfCallee(source, method?.name === 'bind' ? method.object : node);
    return kind ? [{ kind, node: listener, value: 'event', signals: [signal] }] : [];
  });
  return [...written, ...direct];
});
