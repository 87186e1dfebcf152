// Extends a Jest environment so that each test is a task.
import type { Realm } from '../core/platform.js';
import { installedVersion, loadFromRunner } from './installed-runner.js';
import { tellOfPragmas, type ProjectConfig } from './jest-pragmas.js';
import { trackNodeSuite } from './node-suite.js';
import type { Suite, TrackedTest } from './suite.js';
import { changedRunnerError, requireVersion, runners } from './supported.js';

/** A class that Jest takes as its `testEnvironment`. */
export type EnvironmentClass = new (...args: never[]) => object;

// The little of Jest's types that is used here, so that these declarations compile where Jest is not installed.
type Body = (...args: unknown[]) => unknown;
interface Block {
  type: 'describeBlock';
  name: string;
  parent?: Block;
  hooks: { type: string; fn: Body }[];
  children: (Block | Test)[];
}
interface Test {
  type: 'test';
  name: string;
  parent: Block;
  fn?: Body;
  errors: unknown[];
  failing?: boolean;
}
type Handler = (event: { name: string; test?: Test }, state: { rootDescribeBlock: Block }) => Promise<void>;
interface Config {
  projectConfig: ProjectConfig & { testRunner: string };
}
interface Environment {
  global: Realm;
  handleTestEvent?: Handler;
  teardown(): Promise<void>;
}
type Constructor = new (config: Config, context: { testPath: string }) => Environment;

const namesOf = ({ name, parent }: Block | Test): string[] => (parent ? [...namesOf(parent), name] : []);

const isGenerator = (value: unknown): value is Generator =>
  Object.prototype.toString.call(value) === '[object Generator]';

/** The body of a generator function does not run when it is called, but each time Jest asks for its next step. */
function stepInTask(generator: Generator, test: TrackedTest): Generator {
  for (const step of ['next', 'throw'] as const) {
    const original = generator[step].bind(generator);
    generator[step] = (value?: unknown) => test.run(() => original(value));
  }
  return generator;
}

/** Ties Jest's tests to tasks. Their functions are wrapped, since a task entered in an event would not reach them. */
function followTests(suite: Suite, file: string): Handler {
  const attempts = new Map<Test, TrackedTest>();
  /** Whose hooks are running. Concurrent tests overlap, but have none. */
  let latest: Test | undefined;

  /** A proxy keeps the function's length, by which Jest knows that it takes `done`. */
  const wrap = (body: Body, owner: () => Test | undefined): Body =>
    new Proxy(body, {
      apply(original, context: unknown, args: unknown[]) {
        const proceed = (): unknown => Reflect.apply(original, context, args);
        const test = owner();
        if (!test) return proceed();
        const attempt = attempts.get(test) ?? suite.begin(namesOf(test).join(' > '), file);
        attempts.set(test, attempt);
        const result = attempt.run(proceed);
        return isGenerator(result) ? stepInTask(result, attempt) : result;
      },
    });

  function wrapAll({ hooks, children }: Block): void {
    for (const hook of hooks) if (hook.type.endsWith('Each')) hook.fn = wrap(hook.fn, () => latest);
    for (const child of children) {
      if (child.type === 'describeBlock') wrapAll(child);
      else child.fn &&= wrap(child.fn, () => child);
    }
  }

  return async ({ name, test }, { rootDescribeBlock }) => {
    if (name === 'run_start') wrapAll(rootDescribeBlock);
    if (name === 'test_start') latest = test;
    if (name === 'test_fn_success' && test && !attempts.has(test)) {
      test.errors.push(changedRunnerError('jest', 'this test ran without reaching the adapter'));
    }
    if (name !== 'test_done' || !test) return;
    const error = await attempts.get(test)?.end(test.errors.length === 0 && !test.failing);
    attempts.delete(test);
    if (error) test.errors.push(error);
  };
}

/** Extends a Jest environment so that a test which leaks an abort listener fails. */
export function withAbortlint<Base extends EnvironmentClass>(base: Base): Base {
  class Tracked extends (base as unknown as Constructor) {
    readonly #suite: Suite;

    constructor(config: Config, context: { testPath: string }) {
      super(config, context);
      if (/jest-jasmine2/.test(config.projectConfig.testRunner)) {
        throw new Error('abortlint/jest needs the test runner jest-circus: jest-jasmine2 does not tell it of tests.');
      }
      this.#suite = trackNodeSuite('jest', this.global, config.projectConfig.rootDir);
      tellOfPragmas(config.projectConfig);
      const follow = followTests(this.#suite, context.testPath);

      // The base may define its handler as a field, which would hide a method of this class.
      const inherited = this.handleTestEvent?.bind(this);
      this.handleTestEvent = async (event, state) => {
        await follow(event, state);
        await inherited?.(event, state);
      };
    }

    override async teardown(): Promise<void> {
      this.#suite.uninstall();
      await super.teardown();
    }
  }
  return Tracked as unknown as Base;
}

/** One of Jest's own environments, extended. */
export function trackedEnvironment(name: string, adapter: string): EnvironmentClass {
  requireVersion(adapter, name, installedVersion(name, adapter), runners.jest.oldest);
  return withAbortlint((loadFromRunner(name, adapter) as { TestEnvironment: EnvironmentClass }).TestEnvironment);
}
