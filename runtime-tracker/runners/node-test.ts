// `abortlint/node-test`: makes each test of `node:test` a task.
import { AsyncResource, createHook } from 'node:async_hooks';
import { intercept } from '../core/intercept.js';
import { platform } from '../core/platform.js';
import { trackNodeSuite } from './node-suite.js';
import type { TrackedTest } from './suite.js';
import { changedRunnerError, requireVersion, runners } from './supported.js';

// Root hooks will not do. A test runs in the context where it was defined, whatever its hooks enter, and a root hook
// starts the runner, with its output, in every process that a test forks. But each test and hook is an async resource
// that is handed the test's context, so the task is entered there.

/** A test, a suite or a hook. */
interface Runnable {
  hookType?: string;
  parent?: Runnable | null;
  passed?: boolean;
  skipped?: boolean;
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

requireVersion('abortlint/node-test', 'Node', process.versions.node, runners['node-test'].oldest);

const suite = trackNodeSuite('node-test');
const attempts = new WeakMap<object, Attempt>();
let hasWatchedTest = false;

/** The context of a suite has no hooks of its own. */
const isTestContext = (value: unknown): value is Context =>
  typeof value === 'object' && value !== null && 'after' in value;

function begin(context: Context): Attempt {
  const attempt: Attempt = { test: suite.begin(context.fullName, context.filePath ?? process.argv[1]) };
  attempts.set(context, attempt);
  hasWatchedTest = true;
  attempt.test.adopt(context.signal);

  async function verdict(): Promise<void> {
    const { test, runnable } = attempt;
    if (runnable && !('passed' in runnable && 'skipped' in runnable)) {
      throw changedRunnerError('node-test', 'a test no longer says whether it has passed');
    }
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
  // The parent process of `--test` runs each file as a test of this class.
  const isFile = runnable.constructor.name === 'FileTest';
  if (isFile || typeof body !== 'function' || !isTestContext(context)) return Reflect.apply(run, runnable, args);
  const isBody = runnable.hookType === undefined;
  // Node 26 runs the root of all tests as one too.
  const isTest = isBody && runnable.parent !== null;
  const attempt = attempts.get(context) ?? (isTest || runnable.hookType === 'beforeEach' ? begin(context) : undefined);
  if (!attempt) return Reflect.apply(run, runnable, args);

  if (isBody) attempt.runnable = runnable;
  const inTask = (...given: unknown[]): unknown => attempt.test.run((): unknown => Reflect.apply(body, context, given));
  return Reflect.apply(run, runnable, [inTask, context, ...rest]);
}

/** A test that has passed, although `runInTask` never saw one, was run in some way that is new. */
function checkWatched(test: Runnable): void {
  if (hasWatchedTest || !test.passed || test.skipped) return;
  platform.print(changedRunnerError('node-test', 'tests ran without reaching the adapter').message);
  process.exitCode = 1;
}

/** The class of plain tests. Suites, hooks and files have subclasses of it. */
let testPrototype: object | undefined;

const untilFirstTest = createHook({
  init(_id, type, _trigger, resource) {
    if (type !== 'Test' && !(resource instanceof AsyncResource && resource.constructor.name === 'Test')) return;
    if (testPrototype) {
      if (Object.getPrototypeOf(resource) !== testPrototype) return;
      untilFirstTest.disable();
      process.on('exit', checkWatched.bind(undefined, resource));
      return;
    }
    // The first is the root of all tests, which has no body.
    testPrototype = Object.getPrototypeOf(resource) as object;
    intercept(testPrototype, 'runInAsyncScope', { apply: runInTask });
  },
}).enable();
