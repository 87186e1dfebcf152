// `abortlint/mocha`: root hooks that make each test a task.
import { intercept } from '../core/intercept.js';
import { installedVersion } from './installed-runner.js';
import { trackNodeSuite } from './node-suite.js';
import type { TrackedTest } from './suite.js';
import { changedRunnerError, requireVersion, runners } from './supported.js';

// The little of Mocha's types that is used here, so that these declarations compile where Mocha is not installed.
interface Test {
  file?: string;
  state?: string;
  titlePath(): string[];
}
interface Context {
  currentTest: Test;
  /** The hook that is running. */
  test: {
    parent: { afterEach(title: string, hook: (this: Context) => Promise<void>): void };
    error(error: Error): void;
  };
  timeout(ms: number): void;
}

requireVersion('abortlint/mocha', 'Mocha', installedVersion('mocha', 'abortlint/mocha'), runners.mocha.oldest);

const suite = trackNodeSuite('mocha');
/** Mocha runs one test at a time. */
let running: TrackedTest | undefined;
let stopIntercepting: (() => void) | undefined;

async function verdict(this: Context): Promise<void> {
  const test = running;
  running = undefined;
  this.timeout(0);
  const error = await test?.end(this.currentTest.state === 'passed');
  // A hook that throws would stop the whole run.
  if (error) this.test.error(error);
}

function beforeAll(this: Context): void {
  const runnable = Object.getPrototypeOf(Object.getPrototypeOf(this.test)) as object;
  if (!Object.hasOwn(runnable, 'run') || typeof this.test.error !== 'function') {
    throw changedRunnerError('mocha', 'its hooks lack `run` or `error`');
  }
  // Added now, it comes after the root hooks of every test file.
  this.test.parent.afterEach('abortlint', verdict);
  // Mocha goes on from wherever `done` was called, so each hook and test is put in the task anew.
  stopIntercepting = intercept(runnable, 'run', {
    apply(run, receiver, args: unknown[]): unknown {
      const proceed = (): unknown => Reflect.apply(run, receiver, args);
      return running ? running.run(proceed) : proceed();
    },
  });
}

function beforeEach(this: Context): void {
  // A hook that threw has kept the last verdict from running.
  void running?.end(false);
  running = suite.begin(this.currentTest.titlePath().join(' > '), this.currentTest.file);
}

function afterAll(): void {
  stopIntercepting?.();
}

/** Root hooks, which Mocha takes from a module given to `--require`. */
export const mochaHooks: Record<'beforeAll' | 'beforeEach' | 'afterAll', () => void> = {
  beforeAll,
  beforeEach,
  afterAll,
};
