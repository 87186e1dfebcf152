import type { Realm } from '../core/realm.js';
import { loadPeer, peerVersion, requireVersion } from './peers.js';
import { trackSuite, type Suite, type TrackedTest } from './suite.js';

/** A class that Jest takes as its `testEnvironment`. */
export type EnvironmentClass = new (...args: never[]) => object;

// The little of Jest's types that is used here, so that these declarations compile where Jest is not installed.
type Body = (this: object | undefined, ...args: unknown[]) => unknown;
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
interface Event {
  name: string;
  test?: Test;
}
interface Config {
  projectConfig: { rootDir: string; testRunner: string };
}
interface Environment {
  global: Realm;
  handleTestEvent?(event: Event, state: { rootDescribeBlock: Block }): unknown;
  teardown(): Promise<void>;
}
type Constructor = new (config: Config, context: { testPath: string }) => Environment;

const namesOf = ({ name, parent }: Block | Test): string[] => (parent ? [...namesOf(parent), name] : []);

/** Ties Jest's tests and hooks to tasks. Its events come too early for that, and concurrent tests overlap. */
class Attempts {
  /** Jest calls a test and its hooks with one `this`, new for each attempt. Nothing else tells a hook its test. */
  readonly #byContext = new WeakMap<object, TrackedTest>();
  readonly #byTest = new WeakMap<Test, TrackedTest>();
  readonly #suite: Suite;
  readonly #file: string;

  constructor(suite: Suite, file: string) {
    this.#suite = suite;
    this.#file = file;
  }

  wrapAll({ hooks, children }: Block): void {
    for (const hook of hooks) if (hook.type.endsWith('Each')) hook.fn = this.#wrap(hook.fn);
    for (const child of children) {
      if (child.type === 'describeBlock') this.wrapAll(child);
      else child.fn &&= this.#wrap(child.fn, child);
    }
  }

  async finish(test: Test): Promise<void> {
    const attempt = this.#byTest.get(test);
    this.#byTest.delete(test);
    const error = test.errors.length === 0 && !test.failing ? await attempt?.judge() : undefined;
    attempt?.dismiss();
    if (error) test.errors.push(error);
  }

  /** A proxy keeps the function's length, by which Jest knows that it takes `done`. */
  #wrap(body: Body, test?: Test): Body {
    return new Proxy(body, {
      apply: (original, context: object | undefined, args: unknown[]) => {
        const attempt = (context && this.#byContext.get(context)) ?? this.#suite.begin('a hook', this.#file);
        if (context) this.#byContext.set(context, attempt);
        if (test) {
          attempt.name = namesOf(test).join(' > ');
          this.#byTest.set(test, attempt);
        }
        return attempt.run(() => Reflect.apply(original, context, args));
      },
    });
  }
}

/** Extends a Jest environment so that a test which leaks an abort listener fails. */
export function withAbortlint<Base extends EnvironmentClass>(base: Base): Base {
  class Tracked extends (base as unknown as Constructor) {
    readonly #suite: Suite;
    readonly #attempts: Attempts;

    constructor(config: Config, context: { testPath: string }) {
      super(config, context);
      if (!('projectConfig' in config)) throw new Error('abortlint/jest needs Jest 28 or later.');
      if (/jest-jasmine2/.test(config.projectConfig.testRunner)) {
        throw new Error('abortlint/jest needs the test runner jest-circus: jest-jasmine2 does not tell it of tests.');
      }
      this.#suite = trackSuite(this.global, config.projectConfig.rootDir);
      this.#attempts = new Attempts(this.#suite, context.testPath);

      // The base may define its handler as a field, which would hide a method of this class.
      const inherited = this.handleTestEvent?.bind(this);
      this.handleTestEvent = async (event, state) => {
        if (event.name === 'run_start') this.#attempts.wrapAll(state.rootDescribeBlock);
        if (event.name === 'test_done' && event.test) await this.#attempts.finish(event.test);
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
  requireVersion(adapter, name, peerVersion(name, adapter), '28');
  return withAbortlint((loadPeer(name, adapter) as { TestEnvironment: EnvironmentClass }).TestEnvironment);
}
