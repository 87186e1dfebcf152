import { packageOf, type Stack } from '../core/stacks.js';
import type { Location } from '../types.js';
import { sourceLocation } from './source-maps.js';

export interface Place extends Location {
  /** The nearest function with a name, in the same file. */
  function?: string;
}

/** A stack in the terms of the user's sources. */
export interface Origin {
  place: Place;
  package: string | undefined;
  /** For a place in a dependency, the user's line that called it. */
  caller: Place | undefined;
  stack: string[];
}

const origins = new WeakMap<Stack, Origin>();

function readOrigin({ frames: [first, ...callers] }: Stack): Origin {
  const top = { ...sourceLocation(first), name: first.function };
  const frames = [top, ...callers.map((frame) => ({ ...sourceLocation(frame), name: frame.function }))];

  function placeOf(frame: typeof top): Place {
    const { file, line, column } = frame;
    const named = frames.slice(frames.indexOf(frame)).find(({ name, file: other }) => name ?? other !== file);
    return { file, line, column, ...(named?.file === file && { function: named.name }) };
  }

  const dependency = packageOf(top.file);
  const caller = dependency === undefined ? undefined : frames.find(({ file }) => !packageOf(file));
  return {
    place: placeOf(top),
    package: dependency,
    caller: caller && placeOf(caller),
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
