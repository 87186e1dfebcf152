// The search for a signal's sources, through the command line. Each file of one project is a case, whose marks say which
// lines are shown (`// shown`) and which are harmless (`// harmless: words of the reason`). No other line has a finding.
import { spawnSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { scratch } from '../cli/scratch.js';
import { pathOf } from '../docs/pages.js';

/** A function that checks its signal, and leaves a listener on it. */
const leaking = (name, mark, exported = '') => `${exported} function ${name}(signal?: AbortSignal) {
  return new Promise((done) => {
    signal?.throwIfAborted();
    setTimeout(done, 5);
    signal?.addEventListener('abort', done, { once: true }); ${mark}
  });
}`;
const few = '// harmless: only a few';
const tsconfig = { compilerOptions: { strict: true, module: 'preserve', target: 'es2022', types: [] } };

function reportOn(files, ...flags) {
  const { root } = scratch({ 'tsconfig.json': tsconfig, ...files });
  const command = [pathOf('dist/cli/bin.js'), '--include-harmless', '--format', 'json', ...flags];
  return JSON.parse(spawnSync(process.execPath, command, { cwd: root, encoding: 'utf8' }).stdout).findings;
}

function cases(files, others = { 'package.json': { private: true } }) {
  let findings;
  test.each(Object.keys(files))('%s', (file) => {
    findings ??= reportOn({ ...others, ...files });
    const expected = files[file].split('\n').flatMap((text, index) => {
      const [mark, words] = /\/\/ (?:shown|harmless: (.*))$/.exec(text) ?? [];
      return mark ? [[index + 1, words ? expect.stringContaining(words) : 'shown']] : [];
    });
    const own = findings.filter((finding) => finding.file === file);
    expect(own.map(({ line, harmless }) => [line, harmless ?? 'shown'])).toEqual(expected);
  });
}

describe('how often a signal meets a listener', () => {
  cases({
    'loop.ts': `${leaking('nap', '// shown')}
      export async function poll() { const { signal } = new AbortController(); for (;;) await nap(signal); }`,
    'few-rounds.ts': `${leaking('nap', few)}
      export async function thrice() { const signal = AbortSignal.timeout(9); for (let n = 0; n < 3; n++) await nap(signal); }`,
    'recursion.ts': `${leaking('nap', '// shown')}
      async function again(signal: AbortSignal): Promise<void> { await nap(signal); return again(signal); }
      export const begin = () => again(AbortSignal.timeout(1e6));`,
    'interval.ts': `${leaking('nap', '// shown')}
      export function watch() { const signal = AbortSignal.timeout(1e6); setInterval(() => nap(signal), 9); }`,
    'merged-with-timeout.ts': `${leaking('nap', few)}
      export const limited = (outer: AbortSignal) => nap(AbortSignal.any([outer, AbortSignal.timeout(9)]));`,
    'never-passed.ts': `${leaking('nap', '// harmless: No caller')}
      export const rest = () => nap();`,
    'nothing-calls.ts': leaking('napForOthers', '// shown', 'export'),
    'only-tests-call.ts': leaking('napForTests', '// shown', 'export'),
    'only-tests-call.test.ts': "import { napForTests } from './only-tests-call';\nvoid napForTests();",
    'always-aborted.ts': `${leaking('nap', '')}
      export async function job() { const own = new AbortController(); try { await nap(own.signal); } finally { own.abort(); } }`,
    'renamed/nap.ts': leaking('nap', few, 'export default'),
    'renamed/index.ts': "export { default as doze } from './nap';",
    'renamed/user.ts': "import * as all from './index';\nexport const once = () => all.doze(AbortSignal.timeout(9));",
    'imported/nap.ts': leaking('napOnShutdown', '// shown', 'export'),
    'imported/life.ts': 'export const life = { stopper: new AbortController() };',
    'imported/user.ts': `import { life } from './life'; import { napOnShutdown } from './nap';
      export const handle = () => napOnShutdown(life.stopper.signal);`,
    'options.ts': `${leaking('nap', few)}
      const inner = ({ id, ...rest }: { id: number; http: { signal: AbortSignal } }) => nap(rest.http.signal);
      export const outer = () => inner({ id: 1, ...{ http: { signal: AbortSignal.timeout(9) } } });`,
    'as-option/routes.ts': `export const routes = ({ onWait }: { onWait(signal: AbortSignal): unknown }) => () => onWait(AbortSignal.timeout(9));`,
    'as-option/main.ts': `import { routes } from './routes';\n${leaking('nap', few)}\nexport const route = routes({ onWait: nap });`,
    'constructor.ts': `${leaking('nap', few)}
      class Step { constructor(private signal: AbortSignal) {} perform() { return nap(this.signal); } }
      export const step = () => new Step(AbortSignal.timeout(9)).perform();`,
    'base-class.ts': `${leaking('nap', '// shown')}
      class Service { protected stopper = new AbortController(); }
      export class Mailer extends Service { deliver() { return nap(this.stopper.signal); } }`,
    'result.ts': `${leaking('nap', '// shown')}
      const shared = new AbortController();
      const pick = (own?: AbortSignal) => own ?? shared.signal;
      export const handle = () => nap(pick());`,
    'map.ts': `${leaking('nap', '// shown')}
      const jobs = new Map<string, AbortController>();
      export const open = (id: string) => jobs.set(id, new AbortController());
      export const report = (id: string) => nap(jobs.get(id)?.signal);`,
    'using-in-a-choice.ts': `function tie(signal: AbortSignal) {
        const stop = () => {};
        signal.throwIfAborted();
        signal.addEventListener('abort', stop);
        return { [Symbol.dispose]: () => signal.removeEventListener('abort', stop) };
      }
      export async function poll(signal: AbortSignal, isTied: boolean, next: () => Promise<void>) {
        for (;;) { using _tied = isTied ? tie(signal) : undefined; await next(); }
      }`,
    'clock.fixtures.ts': leaking('napInFixture', '// harmless: only for tests', 'export'),
    'compiled-spread.ts': `${leaking('nap', '// shown')}
      declare const __spreadProps: (a: object, b: object) => any;
      const optionsOf = ({ signal }: { signal: AbortSignal }) => __spreadProps({}, { signal });
      export const start = (job: { signal: AbortSignal }) => nap(optionsOf(job).signal);`,
    'own-kind-of-controller.ts': `${leaking('nap', few)}
      class Patient extends AbortController {}
      const stopper = new Patient();
      void nap(stopper.signal);`,
    'for-a-dependency.ts': `import type { Lock } from 'locks';\n${leaking('nap', few)}
      export class TableLock implements Lock { acquireTable(signal: AbortSignal) { return nap(signal); } }`,
    'request.ts': `${leaking('nap', few)}\nexport const GET = (request: Request) => nap(request.signal);`,
    'request-in-rounds.ts': `${leaking('nap', '// shown')}
      export async function GET(request: Request) { for (;;) await nap(request.signal); }`,
    'examples/show.ts': leaking('napToShow', '// harmless: example', 'export'),
  });
});

describe('whether an abort can come first', () => {
  const listening = (mark) =>
    `function closeOn(signal: AbortSignal) { signal.addEventListener('abort', close); } ${mark}`;
  cases({
    'fresh.ts': `${listening('')}\nexport function show() { const own = new AbortController(); closeOn(own.signal); return own; }`,
    'waited.ts': `${listening('// shown')}
      export async function show(ready: Promise<void>) { const own = new AbortController(); onclick = () => own.abort(); await ready; closeOn(own.signal); }`,
    'abortable-only-later.ts': `${listening('')}
      export async function show(ready: Promise<void>) { const own = new AbortController(); await ready; onclick = () => own.abort(); closeOn(own.signal); }`,
    'short-sleep.ts': `export const blink = (signal: AbortSignal) => new Promise((done) => {
      const wake = () => { signal.removeEventListener('abort', wake); done(0); };
      setTimeout(wake, 50);
      signal.addEventListener('abort', wake); // harmless: well under a second
    });`,
    'checked/listen.ts': `export ${listening('')}`,
    'checked/user.ts': `import { closeOn } from './listen';
      const step = (options: { signal: AbortSignal }) => closeOn(options.signal);
      export function show(options: { signal: AbortSignal }) { options.signal.throwIfAborted(); step({ ...options }); }`,
    'body.ts': `${listening('')}
      export async function show(signal: AbortSignal) { const reply = await fetch('/', { signal }); await reply.json(); closeOn(signal); }`,
  });
});

describe('whether a dropped signal matters', () => {
  cases({
    'never-aborted.ts': `async function load(signal: AbortSignal) {
        await fetch('/'); // harmless: Nothing in the project aborts
      }
      export const warm = () => load(new AbortController().signal);`,
    'aborted-elsewhere/job.ts': `export class Job {
        readonly halter = new AbortController();
        async perform() {
          this.halter.signal.throwIfAborted();
          await fetch('/'); // shown
        }
      }`,
    'aborted-elsewhere/panel.ts':
      "import type { Job } from './job';\nexport const cancel = (job: Job) => job.halter.abort();",
    'brief.ts': `const pause = (ms: number, signal?: AbortSignal) => new Promise((done, fail) => {
        signal?.throwIfAborted();
        const stop = () => { clearTimeout(timer); fail(signal?.reason); };
        const timer = setTimeout(() => { signal?.removeEventListener('abort', stop); done(0); }, ms);
        signal?.addEventListener('abort', stop, { once: true });
      });
      export async function blink(signal: AbortSignal) {
        await pause(30); // harmless: well under a second
        await pause(3000); // shown
        for (;;) await pause(30); // shown
      }`,
    'unheeded.ts': `declare const rows: () => Promise<string[]>;
      async function all(signal?: AbortSignal) { signal?.throwIfAborted(); return rows(); }
      async function twice(signal?: AbortSignal) { await rows(); signal?.throwIfAborted(); return rows(); }
      export async function first(signal: AbortSignal) {
        await all(); // harmless: at most check
        await twice(); // shown
      }`,
    'winds-down.ts': `export async function serve(signal: AbortSignal) {
        let isStopping = signal.aborted;
        const stop = () => { isStopping = true; };
        signal.addEventListener('abort', stop);
        try {
          while (!isStopping) await fetch('/next'); // harmless: lets its calls finish
        } finally { signal.removeEventListener('abort', stop); }
      }`,
    'stream.ts': `declare function collect(stream: ReadableStream, signal?: AbortSignal): Promise<string>;
      export async function load(signal: AbortSignal, other: ReadableStream) {
        const reply = await fetch('/', { signal });
        await collect(reply.body!); // harmless: reads a stream
        await collect(other); // shown
      }`,
    'gaps.ts': `const first = () => fetch('/');
      const second = () => first();
      const third = () => second();
      const fourth = () => third();
      const descend = (depth: number): Promise<Response> => (depth === 0 ? second() : descend(depth - 1));
      const replace = () => fetch('/', { method: 'PUT' });
      declare const spacing: number;
      async function throttle() { await new Promise((done) => setTimeout(done, spacing)); await Promise.resolve(first); }
      async function insist() { while (!(await fourth()).ok) await new Promise((done) => setTimeout(done, 5000)); }
      export async function load(signal: AbortSignal) {
        await third(); // shown
        await descend(2); // shown
        await fourth(); // harmless: single request
        await replace(); // harmless: single request
        await insist(); // shown
        await throttle(); // harmless: not known to take long
      }`,
    'wrappers.ts': `import { setTimeout as sleep } from 'node:timers/promises';
      async function again(run: () => Promise<unknown>, signal?: AbortSignal) {
        for (;;) try { return await run(); } catch { await sleep(5000, undefined, { signal }); }
      }
      async function within(run: (deadline: AbortSignal) => Promise<unknown>, signal?: AbortSignal) {
        const controller = new AbortController();
        signal?.addEventListener('abort', () => controller.abort(), { signal: controller.signal });
        try { return await run(controller.signal); } finally { controller.abort(); }
      }
      export async function load(signal: AbortSignal) {
        await again(() => fetch('/', { signal })); // shown
        await within((deadline) => fetch('/', { signal: AbortSignal.any([signal, deadline]) }));
      }`,
    'supplied.ts': `type Tool = { perform(options: { signal?: AbortSignal }): Promise<void> };
      const use = (tool: Tool) => tool.perform({});
      export async function turn(tool: Tool, signal: AbortSignal) {
        await use(tool); // shown
      }`,
    'linked/helper.ts': `export function tie(signal: AbortSignal, run: () => void) {
        if (signal.aborted) run();
        signal.addEventListener('abort', run);
        return () => signal.removeEventListener('abort', run);
      }`,
    'linked/user.ts': `import { tie } from './helper';
      export async function load(signal: AbortSignal) {
        const own = new AbortController();
        const untie = tie(signal, () => own.abort());
        try { await fetch('/', { signal: own.signal }); } finally { untie(); }
      }`,
  });
});

describe('signals that a function shows itself to have', () => {
  cases({
    'request.ts': `export async function GET(request: Request) {
        await fetch('/a', { signal: request.signal });
        await fetch('/b'); // shown
      }
      export const PUT = (request: Request) => fetch(request.url);`,
    'getter.ts': `export async function run(task: { getSignal(): AbortSignal }) {
        await fetch('/a', { signal: task.getSignal() });
        await fetch('/b'); // shown
      }`,
    'module.ts': `export const shutdown = new AbortController();
      export async function sync() {
        await fetch('/a', { signal: shutdown.signal });
        await fetch('/b'); // shown
      }
      export const ping = () => fetch('/c');`,
    'private-step.ts': `export class Sync {
        constructor(private signal: AbortSignal, private url: string) {}
        async run() { this.signal.throwIfAborted(); await this.pull(); await this.tell(); }
        async close() { await this.tell(); }
        private async pull() {
          await fetch(this.url); // shown
        }
        private async tell() { navigator.sendBeacon(this.url); }
      }`,
    'overwritten.ts': `const all = new AbortController(); export const dropAll = () => all.abort();
      export const call = (init: RequestInit) => fetch('/', { ...init, signal: all.signal }); // shown`,
    'cancelled-by-map.ts': `const running = new Map<string, AbortController>();
      export const cancel = (id: string) => running.get(id)?.abort();
      export async function run(id: string) {
        const job = new AbortController();
        running.set(id, job);
        await fetch('/a', { signal: job.signal });
        await fetch('/b', { signal: AbortSignal.any([job.signal, AbortSignal.timeout(9e4)]) });
        await fetch('/c', { signal: AbortSignal.timeout(9e4) }); // shown
      }`,
    'context-not-read.ts': `interface Context { user: string; signal: AbortSignal }
      const send = (context: Pick<Context, 'user'>, init?: RequestInit) => fetch(context.user, init);
      export const greet = (context: Context) => send(context); // shown`,
    'mapper.ts': `interface Ask { text: string; transport?: { signal?: AbortSignal } }
      declare function generate(input: { text: string; config?: { abortSignal?: AbortSignal } }): Promise<string>;
      const lossy = (ask: Ask) => ({ text: ask.text });
      const whole = (ask: Ask) => ({ text: ask.text, config: { abortSignal: ask.transport?.signal } });
      export async function answer(ask: Ask) {
        await generate(whole(ask));
        await generate(lossy(ask)); // shown
      }`,
    'wrapper.ts': `const explained = (...given: Parameters<typeof fetch>) => fetch(...given).catch(console.error);
      export async function load(signal: AbortSignal) {
        await explained('/a', { signal });
        await explained('/b', { method: 'GET' }); // shown
      }`,
    'second-try.ts': `export async function load(url: string, signal?: AbortSignal): Promise<Response> {
        try { return await fetch(url, { signal }); } catch (error) {
          signal?.throwIfAborted();
          return load(url + '?again'); // shown
        }
      }`,
    'data.ts': `export async function tell({ signal }: any) { const body = { signal }; await fetch('/', { body: JSON.stringify(body) }); }`,
  });
});

describe('what a package publishes', () => {
  const published = (name) => ({ name, version: '1.0.0', exports: './index.ts' });
  cases(
    {
      'alone/index.ts': `${leaking('napAlone', '// shown', 'export')}\nexport const once = () => napAlone(AbortSignal.timeout(9));`,
      'hidden/index.ts':
        "import { napHidden } from './nap';\nexport const once = () => napHidden(AbortSignal.timeout(9));",
      'hidden/nap.ts': leaking('napHidden', few, 'export'),
      'used/index.ts': leaking('napUsed', few, 'export'),
      'app/main.ts': "import { napUsed } from 'used';\nexport const once = () => napUsed(AbortSignal.timeout(9));",
    },
    {
      'package.json': { private: true, workspaces: ['*'] },
      'alone/package.json': published('alone'),
      'hidden/package.json': published('hidden'),
      'used/package.json': published('used'),
      'app/package.json': { name: 'app', private: true, dependencies: { used: '*' } },
      'demo/package.json': { name: 'demo', private: true, dependencies: { alone: '*' } },
    },
  );
});

test('a release of any-signal that has no `clear` is not asked for it', () => {
  const merge =
    "import { anySignal } from 'any-signal';\nexport const load = async (a: AbortSignal) => { await fetch('/', { signal: anySignal([a]) }); };";
  const using = (version) => ({ private: true, dependencies: { 'any-signal': version } });
  const findings = reportOn(
    { 'old/package.json': using('3.0.1'), 'old/a.ts': merge, 'new/package.json': using('4.1.0'), 'new/a.ts': merge },
    '--no-types',
  );
  expect(findings.map(({ file }) => file)).toEqual(['new/a.ts']);
});

test('a finding says who aborts the signal, and which call does pass it', () => {
  const [finding] = reportOn({
    'package.json': { private: true },
    'load.ts':
      "export async function load(signal: AbortSignal) {\n await fetch('/a', { signal });\n await fetch('/b');\n}",
    'panel.ts':
      "import { load } from './load';\nconst job = new AbortController();\nonclick = () => job.abort();\nvoid load(job.signal);",
  });
  expect(finding.message).toContain('The signal is aborted at panel.ts:3. The call at line 2 does pass a signal.');
  expect(finding.related.map(({ file, line }) => `${file}:${line}`)).toEqual(['panel.ts:2', 'panel.ts:3', 'load.ts:2']);
});

test('failing a call nearby, a finding names another caller that passes a signal', () => {
  const [finding] = reportOn({
    'package.json': { private: true },
    'get.ts': "export const get = (signal?: AbortSignal) => fetch('/', { signal });",
    'a.ts': "import { get } from './get';\nexport const first = (signal: AbortSignal) => get();",
    'b.ts': "import { get } from './get';\nexport const second = (signal: AbortSignal) => get(signal);",
  });
  expect(finding.related).toEqual([{ file: 'b.ts', line: 2, column: 48, message: 'This call passes a signal.' }]);
});

test('without types the search stays in the file, where an export may have any caller', () => {
  const once = '\nexport const once = () => nap(AbortSignal.timeout(9));';
  const findings = reportOn(
    { 'a.ts': leaking('nap', '') + once, 'b.ts': leaking('nap', '', 'export') + once },
    '--no-types',
  );
  expect(findings.map(({ file, harmless }) => [file, harmless !== undefined])).toEqual([
    ['a.ts', true],
    ['b.ts', false],
  ]);
});
