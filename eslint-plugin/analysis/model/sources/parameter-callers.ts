// Who gives a parameter its value? This is one step of the search for a signal's sources.
//
//   wait(job.signal);   // gives `job.signal` to the first parameter of `wait`

import { conventions } from '../../../known-apis/conventions.js';
import { classAround } from '../../flow/classes.js';
import { isConstructor } from '../../flow/operations.js';
import { callsOf, type CallSite } from '../../flow/project-uses.js';
import type { Parameter } from '../../syntax/bindings.js';
import { importedFrom } from '../../syntax/modules.js';
import { extend, pathOf, type Path } from '../../syntax/paths.js';
import type { Located, Source } from '../../syntax/source.js';
import {
  ancestors,
  callTakingCallback,
  isCallTo,
  Kind,
  nameOf,
  patternOf,
  type Call,
  type FunctionNode,
} from '../../syntax/tree.js';
import { isAside } from '../side-files.js';
import { carriesSignal } from '../signals/carriers.js';
import { isOptionsName, looksLikeSignal } from '../signals/recognition.js';

/** Whether a call that only has the name of the function passes anything that may be its signal. */
const mayPassSignal = ({ source, given, isSure }: CallSite, index: number): boolean => {
  const argument = given[index];
  return isSure || (argument !== undefined && (looksLikeSignal(source, argument) || carriesSignal(source, argument)));
};

/** What `keys` of a parameter are at a call. `unknown` behind a spread, and nothing where the argument is left out. */
export function givenAt({ source, given }: CallSite, { index, node }: Parameter, keys: string[]): Path[] | 'unknown' {
  if (given.slice(0, index + 1).some(({ type }) => type === Kind.SpreadElement)) return 'unknown';
  const isRest = node.type === Kind.RestElement;
  return given.slice(index, isRest ? undefined : index + 1).map((each) => {
    const isList = each.type === Kind.SpreadElement;
    return extend(source, pathOf(source, isList ? each.argument : each), keys.slice(isRest && !isList ? 1 : 0));
  });
}

/**
 * Whether a runner, a router or the like makes the signal for each run of a callback. One that is given a signal, or
 * that only wraps the callback, passes on what it gets.
 */
export const makesOwnSignal = (
  { source, node }: Located<Call>,
  { node: parameter }: Parameter,
  keys: string[],
): boolean =>
  keys.length <= 1 &&
  !isCallTo(node, conventions.functionWrapper) &&
  !isOptionsName(nameOf(patternOf(parameter))) &&
  !node.arguments.some((each) => looksLikeSignal(source, each));

export interface Passers {
  sites: CallSite[];
  /** The calls that are given the function, and run it where that cannot be followed. */
  givers: Located<Call>[];
  /** Who else may call it. A function that nothing calls is there for code that cannot be seen. */
  unseen?: 'unknown' | 'users' | 'framework';
}

/** Tests and examples are no evidence of how a function is used, so their calls are left out. */
export function callersPassing(source: Source, { fn, index }: Parameter): Passers {
  const { sites: all, handedOut, isOpen, isPublished } = callsOf(source, fn);
  const sites = all.filter(
    (site) => mayPassSignal(site, index) && (site.source.ast === source.ast || !isAside(site.source)),
  );
  const isCalled = handedOut.length > 0 || sites.some(({ node }) => ![...ancestors(node)].includes(fn));
  // A callback that is written in a call is for that call, even where what becomes of it cannot be followed.
  const taker = isOpen || isPublished || !isCalled ? callTakingCallback(fn) : undefined;
  if (taker) return { sites, givers: [...handedOut, { source, node: taker }] };
  const isInProgram = source.services.abortlint?.project?.isInProgram(source.filename) === true;
  if (isInProgram && isForDependency(source, fn)) return { sites, givers: handedOut, unseen: 'framework' };
  return { sites, givers: handedOut, unseen: isCalled ? (isOpen || isPublished ? 'users' : undefined) : 'unknown' };
}

/** Whether a function is a method of a class that extends or implements something of a dependency's. */
function isForDependency(source: Source, fn: FunctionNode): boolean {
  const owner = fn.parent.type === Kind.MethodDefinition && !isConstructor(fn) ? classAround(fn) : undefined;
  const bases = [owner?.superClass ?? [], owner?.implements.map(({ expression }) => expression) ?? []].flat();
  return (
    callsOf(source, fn).sites.every(({ isSure }) => !isSure) &&
    bases.some((base) => {
      const module = importedFrom(source, base);
      return module !== undefined && source.services.abortlint?.project?.resolve(module, source.filename) === undefined;
    })
  );
}
