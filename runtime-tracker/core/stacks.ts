// Finds the line at fault for a call, from a stack trace. Each distinct stack is read once.
import type { Location } from '../types.js';
import { ignoreErrors } from './ignore-errors.js';
import { isRunnerCode, isRuntime, managesOwnListeners, packageOf, passesCallsOn } from './library-code.js';
import { platform } from './platform.js';
import type { Frame, Stack } from './records.js';

/** A call with no frame of the program under it, such as the one that `net.connect` makes on the next tick. */
export interface RuntimeCall {
  module: string;
}

/** The frames from this function inwards are left out. */
type Boundary = (...args: never[]) => unknown;

type Reading = Stack | RuntimeCall | 'ignored' | 'too-shallow';

/** The part of V8's call sites that is used here. */
interface CallSite {
  getFileName(): string | null | undefined;
  getLineNumber(): number | null;
  getColumnNumber(): number | null;
  getFunctionName(): string | null;
  isAsync?(): boolean;
}

interface PrintedFrame {
  text: string;
  name: string | undefined;
  location: Location | undefined;
}

/** Stacks by the file, line and column of each frame in turn. */
interface Tree {
  branches?: Map<unknown, Tree>;
  reading?: Reading;
}

/** A way to look at the stack. */
interface Look {
  depth: number;
  /** It is for the start of a piece of work, which any library may answer for. */
  isForWork?: true;
  /** It will be compared but never shown. The first formatted stack can hold a test up while its source map is read. */
  isUnmapped?: true;
}

/** Bun counts the proxy as a frame. */
const SHALLOW: Look = { depth: 2 };
const USUAL: Look = { depth: 10 };
/** Enough to get from inside a dependency to the user's line that called it. */
const DEEP: Look = { depth: 64 };
/** `fetch` alone puts some 30 frames above its caller. */
const WORK: Look = { depth: 80, isForWork: true };
const UNMAPPED_WORK: Look = { ...WORK, isUnmapped: true };
const MAX_KNOWN = 2000;

/** Bun drops the frame of a tail call, and may be left with none. The listener is there all the same. */
const unknownStack: Stack = {
  line: '',
  frames: [{ file: '<unknown>', line: 1, column: 1, function: undefined, mapped: undefined, printed: undefined }],
  via: [],
};

const known: Tree = {};
let readings = 0;

const keepCallSites = (_: Error, sites: CallSite[]): CallSite[] => sites;

function trace(boundary: Boundary, depth: number, format: unknown): unknown {
  const hooks = Error as unknown as {
    stackTraceLimit: number;
    prepareStackTrace: unknown;
    captureStackTrace(holder: object, boundary: Boundary): void;
  };
  const { stackTraceLimit, prepareStackTrace } = hooks;
  const holder: { stack?: unknown } = {};
  hooks.stackTraceLimit = depth;
  hooks.prepareStackTrace = format;
  try {
    hooks.captureStackTrace(holder, boundary);
    return holder.stack;
  } finally {
    hooks.stackTraceLimit = stackTraceLimit;
    hooks.prepareStackTrace = prepareStackTrace;
  }
}

/** Reads "    at name (file:1:2)", and the "name@file:1:2" of browsers that do not run on V8. */
function parseTrace(trace: unknown): PrintedFrame[] {
  return (typeof trace === 'string' ? trace.split('\n') : []).flatMap((text) => {
    const match = /^\s+at (?:(.*?) \((.*)\)|(?:async )?(.*))$/.exec(text) ?? /^([^@]*)@(.*)$/.exec(text);
    if (!match) return [];
    const [, url, line, column] = /^(.+):(\d+):(\d+)$/.exec(match[2] ?? match[3] ?? '') ?? [];
    const location =
      url === undefined ? undefined : { file: platform.files.fromUrl(url), line: Number(line), column: Number(column) };
    return { text, name: /([\w$#]+)$/.exec(match[1] ?? '')?.[1], location };
  });
}

/** For a runtime that gives a stack as text alone. */
function callSitesIn(trace: unknown, depth: number): CallSite[] {
  const frames = parseTrace(trace).slice(0, depth);
  if (frames.length === 0) throw new Error('The stack trace has no frames.');
  return frames.map(({ name, location }) => ({
    getFileName: () => location?.file,
    getLineNumber: () => location?.line ?? null,
    getColumnNumber: () => location?.column ?? null,
    getFunctionName: () => name ?? null,
  }));
}

const isShown = (file: string): boolean => file !== '' && !passesCallsOn(file) && !platform.files.isTrackers(file);

function stackOf(first: Frame, callers: Frame[], via: string[]): Stack {
  const shown = callers.filter(({ file }) => !isRunnerCode(file));
  return { line: `${first.file}:${first.line}:${first.column}`, frames: [first, ...shown], via };
}

function readStack(sites: CallSite[], boundary: Boundary, look: Look): Reading {
  const { depth, isForWork, isUnmapped } = look;
  const files = sites.map((site) => platform.files.fromUrl(site.getFileName() ?? ''));
  const adder = files.find((file) => isShown(file) || managesOwnListeners(file)) ?? '';
  if (!isForWork && managesOwnListeners(adder)) return 'ignored';
  const isCutOff = look === USUAL && sites.length === depth;
  if (isCutOff && !files.some((file) => isShown(file) && !packageOf(file))) return 'too-shallow';

  // Call sites are never source-mapped: only the text is that Node or a test runner makes of them.
  const printed = isUnmapped
    ? []
    : parseTrace(ignoreErrors(() => trace(boundary, depth, Reflect.get(Error, 'prepareStackTrace'))));
  const frames = sites.map((site, index): Frame => {
    const shown = printed.length === sites.length ? printed[index] : undefined;
    return {
      file: files[index] ?? '',
      line: site.getLineNumber() ?? 1,
      column: site.getColumnNumber() ?? 1,
      function: site.getFunctionName()?.split('.').at(-1) || undefined,
      mapped: shown?.location,
      printed: shown?.text,
      isAsync: site.isAsync?.(),
    };
  });
  const [first, ...callers] = frames.filter(({ file }) => isShown(file));
  const via = files.slice(0, first ? frames.indexOf(first) : undefined).filter(isRuntime);
  if (first) return stackOf(first, callers, via);
  if (look === SHALLOW || isForWork) return 'ignored';
  if (via.length === 0) return unknownStack;
  // `events.addAbortListener` only passes the call on.
  return { module: via.find((module) => !module.includes('events')) ?? '' };
}

function branchAt(tree: Tree, key: unknown): Tree {
  let branch = tree.branches?.get(key);
  if (!branch) {
    branch = {};
    (tree.branches ??= new Map()).set(key, branch);
  }
  return branch;
}

function lookUp(boundary: Boundary, look: Look): Stack | RuntimeCall | undefined {
  const { depth } = look;
  const traced = trace(boundary, depth, keepCallSites);
  const sites = Array.isArray(traced) ? (traced as CallSite[]) : callSitesIn(traced, depth);
  let leaf = branchAt(known, look);
  for (const site of sites) {
    leaf = branchAt(branchAt(branchAt(leaf, site.getFileName()), site.getLineNumber()), site.getColumnNumber());
  }
  if (leaf.reading === undefined) {
    leaf.reading = readStack(sites, boundary, look);
    if (++readings % MAX_KNOWN === 0) known.branches?.clear();
  }
  if (leaf.reading === 'too-shallow') return lookUp(boundary, DEEP);
  return leaf.reading === 'ignored' ? undefined : leaf.reading;
}

/** The stack of the call to `boundary`, or nothing if a library that manages its own listeners made that call. */
export const captureStack = (boundary: Boundary): Stack | RuntimeCall | undefined => lookUp(boundary, USUAL);

const ofProgram = (call: Stack | RuntimeCall | undefined): Stack | undefined =>
  call && 'frames' in call ? call : undefined;

/** The same with little more than the caller, which costs less. */
export const captureCaller = (boundary: Boundary): Stack | undefined => ofProgram(lookUp(boundary, SHALLOW));

/** The whole stack of the call to `boundary`, whichever library made it. Nothing, if the runtime alone did. */
export const captureStarter = (boundary: Boundary, isMapped = true): Stack | undefined =>
  ofProgram(lookUp(boundary, isMapped ? WORK : UNMAPPED_WORK));

/** Where the program made an error. */
export function stackOfError(error: unknown): Stack | undefined {
  const [first, ...callers] = parseTrace(ignoreErrors(() => (error as Error).stack)).flatMap(
    ({ location, name, text }): Frame | [] =>
      location && isShown(location.file) ? { ...location, function: name, mapped: undefined, printed: text } : [],
  );
  return first && stackOf(first, callers, []);
}
