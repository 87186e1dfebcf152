// How long can the work of a call take?
//
//   await fetch(url);        // slow: the network, a subprocess, a sleep, a stream or a wait for an event
//   await readFile(path);    // brief: one local file

import { conventions } from '../../../known-apis/conventions.js';
import { platform } from '../../../known-apis/platform.js';
import type { Taker } from '../../../known-apis/signal-takers.js';
import type { Settings } from '../../../settings.js';
import { definitionOf } from '../../flow/callers.js';
import { isConstructor, levelsAround } from '../../flow/operations.js';
import { nodesOf, returnedBy, within } from '../../syntax/node-index.js';
import type { Definition, Source } from '../../syntax/source.js';
import {
  ancestors,
  enclosingFunction,
  functionName,
  isCallTo,
  isLoop,
  Kind,
  stringOf,
  type Call,
  type FunctionNode,
  type Node,
} from '../../syntax/tree.js';
import { reactsWithin } from '../aborts/reactions.js';
import { holdsSignal } from '../signals/carriers.js';
import { directChecksIn } from '../signals/recognition.js';
import { takerOf } from './signal-takers.js';
import { isShortSleep, lengthOfSleep } from './sleeps.js';
import { makersOf } from './streams.js';

/** `unheeded` work may take any time, but its function would only check a signal as it starts. */
export type Duration = 'slow' | 'unknown' | 'brief' | 'unheeded';

const slowestFirst: Duration[] = ['slow', 'unknown', 'brief'];

/** Work with a limit of up to this many milliseconds is over soon, whether or not anything stops it. */
export const shortLimit = 10_000;

/** Past this many of the project's functions, the work is unknown. */
const deepest = 3;

/** Whether a call is given a command that only answers a question, as `run('git', ['--version'])` is. */
export function runsProbe({ arguments: given }: Call): boolean {
  const words = given.slice(0, 2).flatMap((each) => (each.type === Kind.ArrayExpression ? each.elements : each));
  return conventions.probeCommand.test(words.flatMap((word) => stringOf(word ?? undefined) ?? []).join(' '));
}

function durationOfKnown(source: Source, call: Call, { duration, module, work }: Taker, settings: Settings): Duration {
  if (module === 'events' && platform.promptEvent.test(stringOf(call.arguments[1]) ?? '')) return 'brief';
  if (work === 'watch') {
    // To read the lines of a local file takes as long as to read the file.
    const inputs = makersOf(source, call).flatMap((maker) =>
      maker === call ? [] : (takerOf(source, maker, settings) ?? []),
    );
    return inputs.length > 0 && inputs.every((each) => each.duration === 'brief') ? 'brief' : duration;
  }
  const operation = levelsAround(source, call).at(-1)?.fn;
  const isProbe = module === 'child_process' && operation && conventions.probe.test(functionName(operation) ?? '');
  return isProbe ? 'brief' : duration;
}

/** Whether a function puts a signal where other code may use it: in a field, or in its result. */
const keepsSignal = (source: Source, fn: FunctionNode): boolean =>
  isConstructor(fn) ||
  returnedBy(source, fn).some((value) => holdsSignal(source, value)) ||
  nodesOf(source, Kind.AssignmentExpression, fn).some(
    ({ left, right }) => left.type === Kind.MemberExpression && holdsSignal(source, right),
  );

/** For a function of the project that takes a signal: the slowest of the things that it does with that. */
function durationOfFunction({ source, fn }: Definition, settings: Settings, depth: number): Duration {
  if (reactsWithin(source, fn)) return 'slow';
  const given = [...nodesOf(source, Kind.CallExpression, fn), ...nodesOf(source, Kind.NewExpression, fn)].filter(
    (call) => call.arguments.some((each) => holdsSignal(source, each)),
  );
  const checks = [
    ...within(directChecksIn(source), fn),
    ...given.filter((call) => isCallTo(call, conventions.abortChecker)),
  ];
  const durations = given.flatMap((call) =>
    checks.includes(call) ? [] : durationOf(source, call, settings, depth + 1),
  );
  // One that checks the signal between its steps can be stopped there.
  const [firstWait] = nodesOf(source, Kind.AwaitExpression, fn);
  const isBetweenSteps = (check: Node): boolean =>
    enclosingFunction(check) !== fn ||
    [...ancestors(check)].some(isLoop) ||
    (firstWait !== undefined && check.range[0] > firstWait.range[0]);
  if (keepsSignal(source, fn) || checks.some(isBetweenSteps)) durations.push('unknown');
  return (
    slowestFirst.find((each) => durations.includes(each)) ??
    (checks.length + durations.length > 0 ? 'unheeded' : 'unknown')
  );
}

/** For a sleep, or for a call that has a place for a signal. */
export function durationOf(source: Source, call: Call, settings: Settings, depth = 0): Duration {
  if (isShortSleep(source, call) || runsProbe(call)) return 'brief';
  if (lengthOfSleep(source, call)) return 'slow';
  const taker = takerOf(source, call, settings);
  if (taker) return durationOfKnown(source, call, taker, settings);
  if (isCallTo(call, conventions.fileRead)) return 'brief';
  const definition = depth < deepest ? definitionOf(source, call) : undefined;
  return definition ? durationOfFunction(definition, settings, depth) : 'unknown';
}
