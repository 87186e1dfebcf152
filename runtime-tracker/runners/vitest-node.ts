// The Vitest adapter on Node.
import path from 'node:path';
import { installedVersion } from './installed-runner.js';
import { trackNodeSuite } from './node-suite.js';
import type { TrackedTest } from './suite.js';
import { changedRunnerError, requireVersion, runners } from './supported.js';
import { hasAroundEach, watchVitest, type Test, type Vitest } from './vitest-hooks.js';

type Part = (...args: unknown[]) => unknown;
type Block = Test['file'] | NonNullable<Test['suite']>;

/** The part of `vitest/suite` that is used here. */
interface Internals {
  getFn(test: Test): Part | undefined;
  setFn(test: Test, body: Part): void;
  getHooks(block: Block): Record<'beforeEach' | 'afterEach', Part[]> | undefined;
}

/** Before Vitest 4.1 no hook surrounds a test, so its body and the hooks that follow ours are wrapped one by one. */
function wrapParts(internals: Internals): (test: Test, tracked: TrackedTest) => void {
  const attempts = new WeakMap<object, TrackedTest>();
  const wrapped = new WeakSet<Part>();

  /** A hook is called with the context of its test. */
  function wrap(part: Part, test?: Test): Part {
    if (wrapped.has(part)) return part;
    const proxy = new Proxy(part, {
      apply(original, receiver, args: [{ task: Test }?]): unknown {
        const proceed = (): unknown => Reflect.apply(original, receiver, args);
        const attempt = attempts.get(test ?? args[0]?.task ?? original);
        return attempt ? attempt.run(proceed) : proceed();
      },
    });
    wrapped.add(proxy);
    return proxy;
  }

  return (test, tracked) => {
    const body = internals.getFn(test);
    if (!body) throw changedRunnerError('vitest', 'the body of a test cannot be found');
    attempts.set(test, tracked);
    internals.setFn(test, wrap(body, test));
    const blocks: Block[] = [test.file];
    for (let block = test.suite; block; block = block.suite) blocks.push(block);
    for (const hooks of blocks.flatMap((block) => internals.getHooks(block) ?? [])) {
      // In place, since Vitest is going through the file's list at this moment.
      for (const list of [hooks.beforeEach, hooks.afterEach]) list.forEach((hook, index) => (list[index] = wrap(hook)));
    }
  };
}

/** `load` imports a module as the set-up file would. */
export async function setUpVitest(vitest: Vitest, load: (name: string) => Promise<unknown>): Promise<void> {
  let onBegin: ReturnType<typeof wrapParts> = () => undefined;
  if (!hasAroundEach(vitest)) {
    requireVersion('abortlint/vitest', 'Vitest', installedVersion('vitest', 'abortlint/vitest'), runners.vitest.oldest);
    onBegin = wrapParts((await load('vitest/suite')) as Internals);
  }
  // Vitest writes paths with `/`, also on Windows.
  watchVitest(vitest, trackNodeSuite('vitest'), { fileOf: (file) => path.resolve(file), onBegin });
}
