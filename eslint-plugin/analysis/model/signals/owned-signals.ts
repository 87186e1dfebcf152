// Which signals does a function have through a controller or a field, though no caller passes them as signals?
//
//   async send(part) { if (this.stopper.signal.aborted) return; await upload(part); }   // `this.stopper.signal`

import { conventions } from '../../../known-apis/conventions.js';
import { platform } from '../../../known-apis/platform.js';
import { groupBy } from '../../../lists.js';
import { leavesBefore } from '../../flow/guards.js';
import { isConstructor, levelsAround } from '../../flow/operations.js';
import { keysOfState, usesHooks } from '../../flow/state-holders.js';
import { usesOf } from '../../flow/uses.js';
import { possibleValues } from '../../flow/values.js';
import { allCallsOf } from '../../flow/visibility.js';
import { isPrimitiveAnnotation, membersOfType, typeWrittenOn } from '../../syntax/annotations.js';
import { lookUp, parameterOf, readsOf, type Variable } from '../../syntax/bindings.js';
import { perFile, perKey, type Query } from '../../syntax/cache.js';
import { membersMatching, membersNamed, methodCalls, nodesOf, within } from '../../syntax/node-index.js';
import { isOnThis, pathOf, rootNode, rootVariable, samePath, writtenPathOf, type Path } from '../../syntax/paths.js';
import type { Source } from '../../syntax/source.js';
import { textOf } from '../../syntax/text.js';
import {
  ancestors,
  assignmentTo,
  callOf,
  callTaking,
  contains,
  enclosingFunction,
  functionName,
  isCall,
  isCallTo,
  isFunction,
  isNamed,
  keyOf,
  Kind,
  memberOn,
  methodOf,
  parametersOf,
  patternOf,
  unwrap,
  wrapped,
  type Call,
  type FunctionNode,
  type Node,
} from '../../syntax/tree.js';
import { followsAbort } from '../aborts/abort-tests.js';
import { isInTest } from '../test-code.js';
import { isProvenSignal } from './certainty.js';
import { typesOf } from './checked-types.js';
import {
  clearsOf,
  controllersIn,
  homeOf,
  isTimeout,
  removesListener,
  timersOf,
  usesOfSignal,
  type Controller,
} from './controllers.js';
import { mayBeGivenSignal } from './parameter-cues.js';
import { givenTo, parameterVariablesOf, type Given } from './parameters.js';
import { isSignalGetter, natureOf } from './recognition.js';
import { natureOfAnnotation } from './written-types.js';

/** A signal that counts only in a part of its function. */
export interface Owned extends Given {
  /** Where the controller is, or the signal if none is in sight. */
  home: Path;
  /** For a controller that the function makes. */
  controller?: Controller;
}

function ownedAt(
  source: Source,
  fn: FunctionNode,
  expression: Node,
  keys: string[],
  kind: Given['kind'],
): Owned | undefined {
  const home = writtenPathOf(source, expression);
  let root = unwrap(expression);
  while (root.type === Kind.MemberExpression) root = unwrap(root.object);
  const holder = root.type === Kind.ThisExpression ? root : home && rootVariable(home);
  if (!home || !holder) return undefined;
  const isOptional =
    wrapped(expression).parent?.type === Kind.ChainExpression ||
    textOf(source, wrapped(memberOn(expression) ?? expression)).includes('?.');
  return { fn, holder, keys: [...home.keys, ...keys], home, kind, missing: isOptional ? 'undefined' : undefined };
}

function keysOfControllers(source: Source, parameter: Node, variable?: Variable): string[] {
  const typed = typesOf(source)?.controllerKeysOf(parameter) ?? [];
  const written = typeWrittenOn(parameter);
  const declared = [...(written ? membersOfType(source, written) : [])].flatMap(([key, type]) =>
    natureOfAnnotation(source, textOf(source, type)) === 'controller' ? key : [],
  );
  const read = (variable && !written ? readsOf(variable) : []).flatMap((each) => {
    const member = memberOn(each);
    return member && !assignmentTo(member) && isNamed(member, conventions.abortController) ? (keyOf(member) ?? []) : [];
  });
  return [...new Set([...typed, ...declared, ...read])];
}

/** The signals of the controllers among a function's parameters, or among their properties. */
function ofParameters(source: Source, fn: FunctionNode): Owned[] {
  if (!mayBeGivenSignal(source, fn)) return [];
  const owned = (holder: Given['holder'], root: Path['root'], keys: string[]): Owned => ({
    fn,
    holder,
    keys: [...keys, 'signal'],
    home: { root, keys },
    kind: 'controller',
    missing: 'undefined',
  });
  const named = parameterVariablesOf(source, fn).flatMap((variable) => {
    const [name] = variable.identifiers;
    if (!name || variable.name.startsWith('_') || isPrimitiveAnnotation(name)) return [];
    if (natureOf(source, name) === 'controller') return owned(variable, variable, []);
    return keysOfControllers(source, name, variable).map((key) => owned(variable, variable, [key]));
  });
  const leftOut = parametersOf(fn)
    .map(patternOf)
    .flatMap((pattern) => {
      if (pattern.type !== Kind.ObjectPattern) return [];
      return keysOfControllers(source, pattern)
        .filter((key) => pattern.properties.every((each) => each.type === Kind.Property && keyOf(each) !== key))
        .map((key) => owned(pattern, pattern, [key]));
    });
  const all = [...named, ...leftOut];
  // A component or a hook is handed a controller in order to abort it, unless it looks at the signal.
  return all.length > 0 && usesHooks(source, fn) && within(membersNamed(source, 'signal'), fn).length === 0 ? [] : all;
}

/** Whether a controller can be aborted while the function that makes it is still at work, in order to stop that work. */
function stopsItsMaker(source: Source, controller: Controller, fn: FunctionNode): boolean {
  const { node, aborts, escapes } = controller;
  const uses = usesOfSignal(source, controller);
  // An abort that the function makes itself as it ends only stops what it leaves behind, such as the losers of a race.
  const isOnTheWayOut = (abort: Node): boolean => {
    const around = enclosingFunction(abort);
    const call = around && callTaking(around);
    return (
      (around === fn && abort.range[0] > node.range[0]) || (call !== undefined && isCallTo(call, platform.continuation))
    );
  };
  const interrupts = aborts.filter((abort) => !isOnTheWayOut(abort));
  if (interrupts.length + escapes.length === 0 || (uses.length > 0 && uses.every(removesListener))) return false;
  const reads = within(membersNamed(source, 'signal'), fn).map(({ object }) => object);
  // It is put where other code can abort it, and nothing in sight does anything else with it.
  const isOnlyForStopping =
    escapes.length > 0 && membersNamed(source, 'signal').length === 0 && methodCalls(source, 'abort').length > 0;
  return (
    isOnlyForStopping ||
    interrupts.some((abort) => contains(fn, abort)) ||
    usesOf(source, node, ['signal']).some(({ keys }) => keys.length === 0) ||
    reads.some((read) => possibleValues(source, read).some((path) => path.root === node))
  );
}

const ofLocalControllers = (source: Source): Owned[] =>
  controllersIn(source).flatMap((controller) => {
    const [fn, home] = [enclosingFunction(controller.node), homeOf(controller)];
    // One that the function replaces further on only holds the place until the work begins.
    const isPlaceholder =
      home?.type === Kind.Identifier &&
      home.parent.type === Kind.VariableDeclarator &&
      possibleValues(source, home).length > 1;
    const owned =
      fn && home && !isPlaceholder && stopsItsMaker(source, controller, fn)
        ? ownedAt(source, fn, home, ['signal'], 'local')
        : undefined;
    return owned ? { ...owned, controller } : [];
  });

/** Whether a value is kept by an object or a component, from one call to the next. */
export function isInField(source: Source, expression: Node): boolean {
  const path = pathOf(source, expression);
  const root = rootNode(path);
  return (
    root?.type === Kind.ClassBody || (isCall(root) && keysOfState(root) !== undefined) || path.keys[0] === 'current'
  );
}

/** Whether a value was there before the function that reads it: in a field, deep in a parameter, or in a module. */
function isFromAround(source: Source, expression: Node): boolean {
  if (isInField(source, expression)) return true;
  const path = writtenPathOf(source, expression);
  const variable = path && rootVariable(path);
  if (!variable) return false;
  return parameterOf(source, variable) ? path.keys.length > 1 : variable.scope.block === source.ast;
}

/** An expression that gives a signal, once `keys` are read from it. A getter's call is `result`. */
interface Read {
  read: Node;
  keys: string[];
  result?: Call;
}

/** The expressions that read a signal which a function does not make, and is not simply passed. */
function readsOfFields(source: Source): Read[] {
  const direct = membersMatching(source, conventions.signal)
    .filter((member) => !assignmentTo(member) && !conventions.signalList.test(keyOf(member) ?? ''))
    .flatMap((member): Read | [] => {
      const result = callOf(member);
      if (result) {
        const root = rootVariable(pathOf(source, member.object));
        const isGiven = isFromAround(source, member) || (root && parameterOf(source, root));
        return isGiven && isSignalGetter(result) && isProvenSignal(source, result)
          ? { read: member.object, keys: [`${keyOf(member) ?? ''}()`], result }
          : [];
      }
      if (!isFromAround(source, member)) return [];
      if (keyOf(member) === 'signal' && natureOf(source, member.object) === 'controller')
        return { read: member.object, keys: ['signal'] };
      return isProvenSignal(source, member) ? { read: member, keys: [] } : [];
    });
  const destructured = nodesOf(source, Kind.VariableDeclarator).flatMap(({ id, init }) => {
    const takesSignal =
      id.type === Kind.ObjectPattern &&
      id.properties.some((each) => each.type === Kind.Property && keyOf(each) === 'signal');
    return takesSignal && init && isInField(source, init) && natureOf(source, init) === 'controller'
      ? { read: init, keys: ['signal'] }
      : [];
  });
  return [...direct, ...destructured];
}

const ofFields = (source: Source): Owned[] =>
  readsOfFields(source).flatMap(({ read, keys, result }) => {
    const fn = levelsAround(source, read).at(-1)?.fn;
    const isListenerOption = usesOf(source, result ?? read, result ? [] : keys).some(removesListener);
    const owned = fn && !isListenerOption && !isConstructor(fn) ? ownedAt(source, fn, read, keys, 'field') : undefined;
    return owned ? { ...owned, read: result } : [];
  });

const byFunction = perFile((source) => groupBy([...ofLocalControllers(source), ...ofFields(source)], ({ fn }) => fn));

/** A private method has the signal of a field where all that call it do, and wait for it. */
function ofCallers(source: Source, fn: FunctionNode): Owned[] {
  const isMethod = fn.parent.type === Kind.MethodDefinition && byFunction(source).size > 0;
  const [self] = isMethod ? nodesOf(source, Kind.ThisExpression, fn) : [];
  const calls = self && !conventions.mustFinish.test(functionName(fn) ?? '') ? allCallsOf(source, fn) : undefined;
  const signals = (calls ?? [])
    .filter((call) => !contains(fn, call))
    .map((call) => {
      const caller = [...ancestors(call)].findLast(isFunction);
      const isStep =
        usesOf(source, call).some(({ kind }) => kind === 'awaited' || kind === 'returned') && !isInHandler(call);
      // A caller that is passed a signal has that one to pass on.
      return caller && isStep && givenTo(source, caller).length === 0
        ? ownedBy(source, caller).find((each) => isOnThis(each.home) && !each.read && isLiveAt(source, each, call))
        : undefined;
    });
  const [first] = signals;
  const isShared = first && self && signals.every((each) => each && samePath(each.home, first.home));
  return isShared ? [{ ...first, fn, holder: self, kind: 'field', controller: undefined }] : [];
}

const isInHandler = (node: Node): boolean =>
  [...ancestors(node)].some((above) => above.parent?.type === Kind.TryStatement && above.parent.block !== above);

/** A test, or a function that shuts something down, has its signal in order to look at it, not to be stopped by it. */
export const ownedBy: Query<FunctionNode, Owned[]> = perKey([], (source, fn: FunctionNode): Owned[] => {
  const owned = ofParameters(source, fn).concat(byFunction(source).get(fn) ?? ofCallers(source, fn));
  if (owned.length === 0 || isInTest(source, fn.body) || conventions.teardown.test(functionName(fn) ?? '')) return [];
  // A function that puts a new controller in a place has that signal only from then on.
  const filled = controllersIn(source).flatMap((each) =>
    enclosingFunction(each.node) === fn ? (writtenPathOf(source, homeOf(each) ?? each.node) ?? []) : [],
  );
  return owned.filter(({ controller, home }) => controller ?? !filled.some((path) => samePath(path, home)));
});

/** Whether a signal of its own can be named at `node`, and can still abort there. */
export function isLiveAt(source: Source, { fn, holder, home, controller }: Owned, node: Node): boolean {
  const start = controller?.node.range[1] ?? 0;
  const isVisible =
    !('defs' in holder) ||
    (lookUp(source, holder.name, node) === holder && (holder.identifiers[0]?.range[0] ?? 0) < node.range[0]);
  if (!isVisible || node.range[0] < start) return false;
  const hasRun = (call: Node): boolean =>
    call.range[0] > start && call.range[1] <= node.range[0] && enclosingFunction(call) === fn;
  const isAborted = within(methodCalls(source, 'abort'), fn).some((call) => {
    const path = writtenPathOf(source, methodOf(call)?.object ?? call);
    return path !== undefined && samePath(path, home) && hasRun(call) && !followsAbort(source, call);
  });
  if (isAborted || !controller || !isTimeout(source, controller)) return !isAborted;
  // A timeout is there from when its timer is set until that is cleared.
  return timersOf(source, controller).some(
    (timer) =>
      timer.range[1] <= node.range[0] &&
      !clearsOf(source, timer).some(
        (clear) => clear.range[0] > start && clear.range[1] <= node.range[0] && !leavesBefore(clear, node),
      ),
  );
}
