export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return sorted[sorted.length >> 1] ?? NaN;
}

export interface Comparison {
  /** The median times, in milliseconds. */
  first: number;
  second: number;
  /** The first time over the second, for each pair. */
  ratios: number[];
}

/** Times two things in turn, so that a change in the machine's load falls on both. */
export function compare(pairs: number, first: () => number, second: () => number): Comparison {
  const times = Array.from({ length: pairs }, () => [first(), second()] as const);
  return {
    first: median(times.map(([time]) => time)),
    second: median(times.map(([, time]) => time)),
    ratios: times.map(([a, b]) => a / b),
  };
}

export const seconds = (ms: number): string => `${(ms / 1000).toFixed(2)} s`;

export const megabytes = (bytes: number): string => `${(bytes / 1e6).toFixed(1)} MB`;

/** The median of some measurements, with their spread. */
export function summarize(values: number[], unit: string): string {
  const [middle, least, most] = [median(values), Math.min(...values), Math.max(...values)];
  return `${middle.toFixed(2)}${unit} (median of ${values.length}, from ${least.toFixed(2)} to ${most.toFixed(2)})`;
}
