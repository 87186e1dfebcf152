import { AsyncResource, createHook } from 'node:async_hooks';
import { intercept } from '../core/intercept.js';
import { requireVersion } from './installed-runner.js';
import { trackSuite, type TrackedTest } from './suite.js';

// Root hooks will not do. A test runs in the context where it was defined, whatever its hooks enter, and a root hook
// starts the runner, with its output, in every process that a test forks. But each test and hook is an async resource
// that is handed the test's context, so the task is entered there.

/** A test, a suite or a hook. */
interface Runnable {
  hookType?: string;
  passed: boolean;
  skipped: boolean;
}
interface Context {
  fullName: string;
  filePath?: string;
  signal: AbortSignal;
  after(hook: () => unknown): void;
}
interface Attempt {
  test: TrackedTest;
  /** Absent until the body runs, which a failing `beforeEach` prevents. */
  runnable?: Runnable;
}

requireVersion('abortlint/node-test', 'Node', process.versions.node, '20.19');

const suite = trackSuite();
const attempts = new WeakMap<object, Attempt>();

/** The context of a suite has no hooks of its own. */
const isTestContext = (value: unknown): value is Context =>
  typeof value === 'object' && value !== null && 'after' in value;

function begin(context: Context): Attempt {
  const attempt: Attempt = { test: suite.begin(context.fullName, context.filePath ?? process.argv[1]) };
  attempts.set(context, attempt);
  attempt.test.adopt(context.signal);

  async function verdict(): Promise<void> {
    const { test, runnable } = attempt;
    const error = await test.end(runnable?.passed === true && !runnable.skipped);
    if (error) throw error;
  }
  // The first `after` hook adds the last, so the verdict follows `afterEach` and the test's own `t.after`.
  context.after(() => {
    context.after(verdict);
  });
  return attempt;
}

function runInTask(run: (...args: unknown[]) => unknown, runnable: Runnable, args: unknown[]): unknown {
  const [body, context, ...rest] = args;
  if (typeof body !== 'function' || !isTestContext(context)) return Reflect.apply(run, runnable, args);
  const isBody = runnable.hookType === undefined;
  const attempt = attempts.get(context) ?? (isBody || runnable.hookType === 'beforeEach' ? begin(context) : undefined);
  if (!attempt) return Reflect.apply(run, runnable, args);

  if (isBody) attempt.runnable = runnable;
  const inTask = (...given: unknown[]): unknown => attempt.test.run((): unknown => Reflect.apply(body, context, given));
  return Reflect.apply(run, runnable, [inTask, context, ...rest]);
}

const untilFirstTest = createHook({
  init(_id, type, _trigger, resource) {
    if (type !== 'Test') return;
    untilFirstTest.disable();
    let prototype = resource;
    while (Object.getPrototypeOf(prototype) !== AsyncResource.prototype) {
      prototype = Object.getPrototypeOf(prototype) as object;
    }
    intercept(prototype, 'runInAsyncScope', { apply: runInTask });
  },
}).enable();
