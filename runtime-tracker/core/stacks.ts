import path from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Location } from '../types.js';
import { isBystander, isMessenger } from './bystanders.js';
import { quietly } from './quietly.js';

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

/** Enough to get from inside a dependency to the user's line that called it. */
const DEEP = 64;
const MAX_KNOWN = 10_000;
const trackerFolder = path.join(__dirname, '..', path.sep);

const known = new Map<string, Stack | 'bystander' | 'too-shallow'>();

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
  const text = quietly(() => trace(boundary, depth, Reflect.get(Error, 'prepareStackTrace')));
  const lines = typeof text === 'string' ? text.split('\n').filter((line) => /^\s+at /.test(line)) : [];
  return lines.map((entry) => {
    const [, inBrackets, bare] = /^\s+at (?:.*? \((.*)\)|(?:async )?(.*))$/.exec(entry) ?? [];
    const [, file, line, column] = /^(.+):(\d+):(\d+)$/.exec(inBrackets ?? bare ?? '') ?? [];
    return file === undefined ? undefined : { file: toPath(file), line: Number(line), column: Number(column) };
  });
}

function readStack(sites: NodeJS.CallSite[], boundary: Boundary, depth: number): Stack | 'bystander' {
  const files = sites.map((site) => toPath(site.getFileName() ?? ''));
  const isShown = (file: string): boolean => file !== '' && !isMessenger(file) && !file.startsWith(trackerFolder);
  if (isBystander(files.find((file) => isShown(file) || isBystander(file)) ?? '')) return 'bystander';

  const mapped = mappedLocations(boundary, depth);
  const [first, ...callers] = sites
    .map((site, index) => ({
      file: files[index] ?? '',
      line: site.getLineNumber() ?? 1,
      column: site.getColumnNumber() ?? 1,
      function: site.getFunctionName()?.split('.').at(-1) || undefined,
      mapped: mapped.length === sites.length ? mapped[index] : undefined,
    }))
    .filter(({ file }) => isShown(file));
  return first ? { line: `${first.file}:${first.line}:${first.column}`, frames: [first, ...callers] } : 'bystander';
}

function lookUp(boundary: Boundary, depth: number, deepen: boolean): Stack | undefined {
  const sites = trace(boundary, depth, keepCallSites);
  if (!Array.isArray(sites)) return undefined;
  let key = String(depth);
  for (const site of sites as NodeJS.CallSite[]) {
    key += `\n${site.getFileName() ?? ''}:${site.getLineNumber() ?? 0}:${site.getColumnNumber() ?? 0}`;
  }

  let stack = known.get(key);
  if (stack === undefined) {
    stack = readStack(sites as NodeJS.CallSite[], boundary, depth);
    const lacksUser = stack !== 'bystander' && stack.frames.every(({ file }) => packageOf(file));
    if (deepen && lacksUser && sites.length === depth) stack = 'too-shallow';
    if (known.size >= MAX_KNOWN) known.clear();
    known.set(key, stack);
  }
  if (stack === 'too-shallow') return lookUp(boundary, DEEP, false);
  return stack === 'bystander' ? undefined : stack;
}

/** The stack of the call to `boundary`, or nothing if that call is not the program's doing. */
export const captureStack = (boundary: Boundary): Stack | undefined => lookUp(boundary, 10, true);

/** The same with one frame, which costs less. */
export const captureCaller = (boundary: Boundary): Stack | undefined => lookUp(boundary, 1, false);
