// `abortlint/ava`: makes each test of AVA a task. AVA calls and awaits what a module in its `require` list exports.
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { intercept } from '../core/intercept.js';
import { packageOf } from '../core/library-code.js';
import { trackNodeSuite } from './node-suite.js';
import { changedRunnerError, requireVersion, runners } from './supported.js';

// The little of AVA's private parts that is used here. Its public hooks cannot surround a test, nor fail one.
interface StateChange {
  type?: string;
  title?: string;
  knownFailing?: boolean;
  err?: unknown;
}
interface Runner {
  file: string;
  runTest?: unknown;
  emit(name: string, change: StateChange): unknown;
}
type Serialize = (error: Error, options: { testFile: string }) => unknown;

// Each test file runs in a worker, whose script is lib/worker/base.js of the AVA that is running.
const script = fs.existsSync(process.argv[1] ?? '') ? fs.realpathSync(process.argv[1] ?? '') : '';
if (packageOf(script) !== 'ava') throw new Error(`abortlint/ava belongs in AVA's config: ${runners.ava.setUp}`);
const inAva = (file: string): string => path.join(script, '../../..', file);
const { version } = JSON.parse(fs.readFileSync(inAva('package.json'), 'utf8')) as { version: string };
requireVersion('abortlint/ava', 'AVA', version, runners.ava.oldest);

async function load<Part>(file: string): Promise<Part> {
  if (!fs.existsSync(inAva(file))) throw changedRunnerError('ava', `it has no ${file}`);
  return ((await import(pathToFileURL(inAva(file)).href)) as { default: Part }).default;
}

async function setUpAva(): Promise<void> {
  const { prototype } = await load<{ prototype: Runner }>('lib/runner.js');
  const serialize = await load<Serialize>('lib/serialize-error.js');
  if (typeof prototype.runTest !== 'function') throw changedRunnerError('ava', 'its runner lacks `runTest`');
  const suite = trackNodeSuite('ava');
  /** AVA announces a pass before `afterEach` runs. That is held back here until the verdict, by the test's title. */
  const running = new Map<string | undefined, { pass?: StateChange }>();

  function holdBackPass(emit: (...args: unknown[]) => unknown, runner: Runner, args: [string, StateChange?]): unknown {
    const [, change] = args;
    const attempt = change?.type === 'test-passed' ? running.get(change.title) : undefined;
    if (!attempt) return Reflect.apply(emit, runner, args);
    attempt.pass = change;
    return Promise.resolve();
  }

  intercept(prototype, 'runTest', {
    async apply(runTest, runner: Runner, args: [{ title: string }]): Promise<unknown> {
      const [{ title }] = args;
      // In AVA 8 the runner has an `emit` of its own.
      const restore = intercept(runner, 'emit', { apply: holdBackPass });
      const test = suite.begin(title, runner.file);
      const attempt: { pass?: StateChange } = {};
      running.set(title, attempt);
      const isOk = await test.run((): unknown => Reflect.apply(runTest, runner, args));
      running.delete(title);
      restore();
      const { pass } = attempt;
      if (isOk && !pass) throw changedRunnerError('ava', 'a test no longer says that it has passed');
      const error = await test.end(isOk === true && !pass?.knownFailing);
      const failure = error && { type: 'test-failed', err: serialize(error, { testFile: runner.file }) };
      if (pass) runner.emit('stateChange', { ...pass, ...failure });
      return isOk && !error;
    },
  });
}

export = setUpAva;
