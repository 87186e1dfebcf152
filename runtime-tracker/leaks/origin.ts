// Puts a stack in the terms of the user's sources: their files, lines and function names.
import { packageOf } from '../core/library-code.js';
import type { Frame, Stack } from '../core/records.js';
import type { Location } from '../types.js';
import { sourceLocation, sourceName } from './source-maps.js';

export interface Place extends Location {
  /** The nearest function with a name, in the same file. Absent if that name is minified. */
  function?: string;
  /** The name of that function in the code that ran, which a bundler may have changed. */
  runsAs?: string;
}

export interface Origin {
  place: Place;
  package: string | undefined;
  /** For a place in a dependency, the user's line that called it. */
  caller: Place | undefined;
  /** The line that called the function around the place, or the dependency. */
  user: Place | undefined;
  stack: string[];
}

const origins = new WeakMap<Stack, Origin>();

function readOrigin({ frames: [first, ...callers] }: Stack): Origin {
  const inSource = (frame: Frame): Location & { name?: string; runsAs?: string } => ({
    ...sourceLocation(frame),
    name: sourceName(frame),
    runsAs: frame.function,
  });
  const top = inSource(first);
  const frames = [top, ...callers.map(inSource)];

  /** The nearest frame that has a name, or is in another file. */
  const namedFrom = (frame: typeof top): typeof top | undefined =>
    frames.slice(frames.indexOf(frame)).find(({ runsAs, file }) => runsAs ?? file !== frame.file);

  function placeOf(frame: typeof top): Place {
    const { file, line, column } = frame;
    const named = namedFrom(frame);
    return { file, line, column, ...(named?.file === file && { function: named.name, runsAs: named.runsAs }) };
  }

  const dependency = packageOf(top.file);
  const caller = dependency === undefined ? undefined : frames.find(({ file }) => !packageOf(file));
  const named = namedFrom(top);
  const user = caller ?? (named?.file === top.file ? frames[frames.indexOf(named) + 1] : (named ?? frames[1]));
  return {
    place: placeOf(top),
    package: dependency,
    caller: caller && placeOf(caller),
    user: user && placeOf(user),
    stack: frames.map(({ name, file, line, column }) => {
      const where = `${file}:${line}:${column}`;
      return name === undefined ? where : `${name} (${where})`;
    }),
  };
}

export function originOf(stack: Stack): Origin {
  const origin = origins.get(stack) ?? readOrigin(stack);
  origins.set(stack, origin);
  return origin;
}
