// Where does a duty arise: at a registration, or at a call of a helper that leaves one to its caller?
//
//   const off = onAbort(signal, stop);   // a duty, if `onAbort` adds a listener and returns its remover

import { conventions } from '../../known-apis/conventions.js';
import type { Giver } from '../../known-apis/duty-givers.js';
import type { Settings } from '../../settings.js';
import { conditionsAround } from '../flow/guards.js';
import { levelsAround } from '../flow/operations.js';
import { disposeKey } from '../flow/uses.js';
import { functionsOf } from '../flow/values.js';
import { registrationsIn, type Registration } from '../model/aborts/registrations.js';
import { looksLikeSignal } from '../model/signals/recognition.js';
import { lastAssigned } from '../syntax/bindings.js';
import { perFile, perKey } from '../syntax/cache.js';
import { byPosition, callsMatching, callsNamed, nodesOf, within } from '../syntax/node-index.js';
import { pathOf } from '../syntax/paths.js';
import type { Definition, Source } from '../syntax/source.js';
import { textOf } from '../syntax/text.js';
import {
  ancestors,
  functionName,
  isCall,
  isFunction,
  Kind,
  nameOf,
  unwrap,
  type Call,
  type FunctionNode,
  type Node,
} from '../syntax/tree.js';
import type { Duty } from './duty.js';
import { dutyOfCall, giversNamedIn, summaryOfDuty, summaryOfKnownApi, type Summary } from './helper-summaries.js';
import { isEarlierHandler } from './removals.js';

/** How many helpers deep a duty is followed. */
const deepest = 8;

function dutyOfRegistration(source: Source, registration: Registration): Duty {
  const undo =
    registration.kind === 'addAbortListener' ? [[disposeKey]] : registration.kind === 'on' ? [['return']] : [];
  return {
    ...registration,
    signals: [pathOf(source, lastAssigned(source, registration.signal) ?? registration.signal)],
    undo,
  };
}

const registeredDuties = perFile(
  (source) => new Map(registrationsIn(source).map((each) => [each.node, dutyOfRegistration(source, each)])),
);

const summariesIn = perFile(() => new Map<FunctionNode, Summary | undefined>());

function summaryOf(source: Source, fn: FunctionNode, settings: Settings, depth: number): Summary | undefined {
  const summaries = summariesIn(source);
  if (!summaries.has(fn) && depth < deepest) {
    summaries.set(fn, undefined);
    const own = dutiesWithin(source, fn, settings, depth + 1).filter(
      ({ node }) => levelsAround(source, node).at(-1)?.fn === fn,
    );
    summaries.set(fn, own.map((duty) => summaryOfDuty(source, fn, duty)).find(Boolean));
  }
  return summaries.get(fn);
}

const registeringFunctions = perFile(
  (source) => new Set(registrationsIn(source).map(({ node }) => levelsAround(source, node).at(-1)?.fn)),
);

const seesOtherFiles = ({ services }: Source): boolean => Boolean(services.abortlint && services.program);

/** The function of this file or, where the host can tell, of another that a call runs, if it may register. */
function helperCalled(source: Source, call: Call): Definition | undefined {
  const [fn, ...others] = functionsOf(source, call.callee);
  if (fn && (others.length > 0 || fn === unwrap(call.callee))) return undefined;
  if (fn && registeringFunctions(source).has(fn)) return { source, fn };
  if ((!fn && !seesOtherFiles(source)) || !call.arguments.some((each) => looksLikeSignal(source, each)))
    return undefined;
  return fn ? { source, fn } : source.services.abortlint?.definitionOf(call);
}

function dutyFromHelper(source: Source, call: Call, settings: Settings, depth: number): Duty | undefined {
  const helper = helperCalled(source, call);
  const summary =
    (helper && summaryOf(helper.source, helper.fn, settings, depth)) ??
    summaryOfKnownApi(source, call, settings, helper !== undefined);
  return summary && dutyOfCall(source, call, summary);
}

/** An `onabort` set where the signal has no `addEventListener`, or put back as it was, adds nothing to a real signal. */
const isFallback = (source: Source, { node, listener }: Duty): boolean =>
  conditionsAround(node).some(({ test }) => textOf(source, test).includes('addEventListener')) ||
  (listener !== undefined && isEarlierHandler(source, listener));

/** The calls that lead, by their names, to a registration or a known API. This spares all others a closer look. */
function callsLeadingToDuty(source: Source, givers: Giver[]): Call[] {
  const names = new Set([
    ...[...registeringFunctions(source)].map((fn) => fn && functionName(fn)),
    ...givers.map(({ name }) => name.split('.').at(-1)),
    ...callsMatching(source, conventions.addsAbortListener).map(({ callee }) => nameOf(callee)),
  ]);
  const calls: Call[] = [];
  for (const name of names) {
    for (const call of name === undefined ? [] : callsNamed(source, name)) {
      calls.push(call);
      for (const fn of ancestors(call)) if (isFunction(fn)) names.add(functionName(fn));
    }
  }
  return calls;
}

/** The nodes of a file at which a duty may arise, in the order of the text. An import may have been given any name. */
const candidatesIn = perKey([], (source, settings: Settings): Node[] => {
  const givers = giversNamedIn(source, settings);
  const mayImportHelper = seesOtherFiles(source) || givers.some(({ module }) => module !== '*');
  const calls = mayImportHelper ? nodesOf(source, Kind.CallExpression) : callsLeadingToDuty(source, givers);
  return [...new Set([...registeredDuties(source).keys(), ...calls])].sort(byPosition);
});

/** The duties that arise within `outer`: from registrations, and from calls to helpers that hand one on. */
export function dutiesWithin(source: Source, outer: Node, settings: Settings, depth = 0): Duty[] {
  const all = candidatesIn(source, settings);
  return (outer === source.ast ? all : within(all, outer)).flatMap((node) => {
    const duty =
      registeredDuties(source).get(node) ?? (isCall(node) ? dutyFromHelper(source, node, settings, depth) : undefined);
    return duty && !(duty.kind === 'onabort' && isFallback(source, duty)) ? duty : [];
  });
}
