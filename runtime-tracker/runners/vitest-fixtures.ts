// Vitest sets up a fixture with `scope: 'file'` or `'worker'` inside the first test that uses it, and keeps it for the
// others. Its listeners and signals are not that test's, so its function is made to run in no task.
import { intercept } from '../core/intercept.js';
import { isObject, ownValue } from '../core/properties.js';
import type { Tasks } from '../core/tasks.js';

type Fixture = (context: unknown, use: unknown) => unknown;

const isShared = (options: unknown): boolean => ['file', 'worker'].includes(ownValue(options, 'scope') as string);

function inNoTask(fixture: unknown, tasks: Tasks): unknown {
  if (typeof fixture !== 'function') return fixture;
  const exempt: Fixture = (context, use) => {
    let result: unknown;
    // The set-up is over when the fixture hands over its value: to `use`, or by returning it.
    const setUp = (done: () => void): void => {
      const handOver = (value: unknown): unknown => {
        done();
        return (use as (value: unknown) => unknown)(value);
      };
      result = (async () => await (fixture as Fixture)(context, typeof use === 'function' ? handOver : use))().finally(
        done,
      );
    };
    void tasks.run(undefined, () => new Promise<void>(setUp));
    return result;
  };
  // Vitest reads which other fixtures it needs from its text.
  return Object.assign(exempt, { toString: () => fixture.toString() });
}

/** The arguments of `extend` are `(name, options, fixture)`, or `({ name: [fixture, options] })`. */
function withExemptions(args: unknown[], tasks: Tasks): unknown[] {
  const [first, options, fixture] = args;
  if (!isObject(first)) return isShared(options) ? [first, options, inNoTask(fixture, tasks)] : args;
  const entries = Object.entries(first).map(([name, value]: [string, unknown]) => [
    name,
    Array.isArray(value) && isShared(value[1]) ? [inNoTask(value[0], tasks), value[1]] : value,
  ]);
  return [Object.fromEntries(entries), ...args.slice(1)];
}

/** Covers the fixtures of these `test` functions, and of those that are extended from them. */
export function exemptSharedFixtures(tests: object[], tasks: Tasks): void {
  for (const test of tests) {
    for (const method of ['extend', 'override', 'scoped']) {
      intercept(test, method, {
        apply(original, receiver, args: unknown[]): unknown {
          const extended: unknown = Reflect.apply(original, receiver, withExemptions(args, tasks));
          if (isObject(extended)) exemptSharedFixtures([extended], tasks);
          return extended;
        },
      });
    }
  }
}
