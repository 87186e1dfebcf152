import path from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Location } from '../types.js';
import { managesOwnListeners, passesCallsOn, isRuntime } from './library-code.js';
import { ignoreErrors } from './ignore-errors.js';

export interface Frame extends Location {
  function: string | undefined;
  /** Where the stack trace in force puts this frame, which differs if it applies source maps. */
  mapped: Location | undefined;
}

/** Plain data, shared by all calls from the same frames. A real stack would keep its receivers alive. */
export interface Stack {
  /** Identifies the line at fault. */
  line: string;
  /** The line at fault, then its callers. */
  frames: [Frame, ...Frame[]];
}

/** The frames from this function inwards are left out. */
type Boundary = (...args: never[]) => unknown;

type Reading = Stack | 'bystander' | 'too-shallow';

/** Stacks by the file, line and column of each frame in turn. */
interface Tree {
  branches?: Map<unknown, Tree>;
  reading?: Reading;
}

/** Bun counts the proxy as a frame. */
const SHALLOW = 2;
const USUAL = 10;
/** Enough to get from inside a dependency to the user's line that called it. */
const DEEP = 64;
const MAX_KNOWN = 2000;
const trackerFolder = path.join(__dirname, '..', path.sep);

/** Bun drops the frame of a tail call, and may be left with none. The listener is there all the same. */
const unknownStack: Stack = {
  line: '',
  frames: [{ file: '<unknown>', line: 1, column: 1, function: undefined, mapped: undefined }],
};

const known: Tree = {};
let readings = 0;

/** The dependency that a file belongs to. */
export const packageOf = (file: string): string | undefined =>
  /.*\/node_modules\/((?:@[^/]+\/)?[^/]+)\//.exec(file.replaceAll('\\', '/'))?.[1];

const toPath = (name: string): string => (name.startsWith('file://') ? fileURLToPath(name) : name);

const keepCallSites = (_: Error, sites: NodeJS.CallSite[]): NodeJS.CallSite[] => sites;

function trace(boundary: Boundary, depth: number, format: unknown): unknown {
  const hooks: { stackTraceLimit: number; prepareStackTrace: unknown } = Error;
  const { stackTraceLimit, prepareStackTrace } = hooks;
  const holder: { stack?: unknown } = {};
  hooks.stackTraceLimit = depth;
  hooks.prepareStackTrace = format;
  try {
    Error.captureStackTrace(holder, boundary);
    return holder.stack;
  } finally {
    hooks.stackTraceLimit = stackTraceLimit;
    hooks.prepareStackTrace = prepareStackTrace;
  }
}

/** Call sites are never source-mapped: only the text is that Node or a test runner makes of them. */
function mappedLocations(boundary: Boundary, depth: number): (Location | undefined)[] {
  const text = ignoreErrors(() => trace(boundary, depth, Reflect.get(Error, 'prepareStackTrace')));
  const lines = typeof text === 'string' ? text.split('\n').filter((line) => /^\s+at /.test(line)) : [];
  return lines.map((entry) => {
    const [, inBrackets, bare] = /^\s+at (?:.*? \((.*)\)|(?:async )?(.*))$/.exec(entry) ?? [];
    const [, file, line, column] = /^(.+):(\d+):(\d+)$/.exec(inBrackets ?? bare ?? '') ?? [];
    return file === undefined ? undefined : { file: toPath(file), line: Number(line), column: Number(column) };
  });
}

function readStack(sites: NodeJS.CallSite[], boundary: Boundary, depth: number): Reading {
  const files = sites.map((site) => toPath(site.getFileName() ?? ''));
  const isShown = (file: string): boolean => file !== '' && !passesCallsOn(file) && !file.startsWith(trackerFolder);
  if (managesOwnListeners(files.find((file) => isShown(file) || managesOwnListeners(file)) ?? '')) return 'bystander';
  const isCutOff = depth === USUAL && sites.length === depth;
  if (isCutOff && !files.some((file) => isShown(file) && !packageOf(file))) return 'too-shallow';

  const mapped = mappedLocations(boundary, depth);
  const frames = sites.map((site, index) => ({
    file: files[index] ?? '',
    line: site.getLineNumber() ?? 1,
    column: site.getColumnNumber() ?? 1,
    function: site.getFunctionName()?.split('.').at(-1) || undefined,
    mapped: mapped.length === sites.length ? mapped[index] : undefined,
  }));
  const [first, ...callers] = frames.filter(({ file }) => isShown(file));
  if (first) return { line: `${first.file}:${first.line}:${first.column}`, frames: [first, ...callers] };
  return depth === SHALLOW || files.some(isRuntime) ? 'bystander' : unknownStack;
}

function branchAt(tree: Tree, key: unknown): Tree {
  let branch = tree.branches?.get(key);
  if (!branch) {
    branch = {};
    (tree.branches ??= new Map()).set(key, branch);
  }
  return branch;
}

function lookUp(boundary: Boundary, depth: number): Stack | undefined {
  const sites = trace(boundary, depth, keepCallSites);
  if (!Array.isArray(sites)) return undefined;
  let leaf = branchAt(known, depth);
  for (const site of sites as NodeJS.CallSite[]) {
    leaf = branchAt(branchAt(branchAt(leaf, site.getFileName()), site.getLineNumber()), site.getColumnNumber());
  }
  if (leaf.reading === undefined) {
    leaf.reading = readStack(sites as NodeJS.CallSite[], boundary, depth);
    if (++readings % MAX_KNOWN === 0) known.branches?.clear();
  }
  if (leaf.reading === 'too-shallow') return lookUp(boundary, DEEP);
  return leaf.reading === 'bystander' ? undefined : leaf.reading;
}

/** The stack of the call to `boundary`, or nothing if that call is not the program's doing. */
export const captureStack = (boundary: Boundary): Stack | undefined => lookUp(boundary, USUAL);

/** The same with little more than the caller, which costs less. */
export const captureCaller = (boundary: Boundary): Stack | undefined => lookUp(boundary, SHALLOW);
