// The tracker never throws into the program that it watches: what it cannot do is left undone.

export function ignoreErrors<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}
