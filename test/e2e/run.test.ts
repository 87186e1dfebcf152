import fs from 'node:fs';
import path from 'node:path';
import ts from 'typescript';
import { describe, expect, test, type TestContext } from 'vitest';
import type { Report } from '../../cli/findings/report.js';
import { project, repository } from '../runtime-tracker/project.js';

const cli = path.join(repository, 'dist/cli/bin.js');
const node = process.execPath;

function start(
  context: TestContext,
  files: Record<string, string | object>,
  command: string[],
  env = {},
  peers: string[] = [],
) {
  const folder = project(files, peers, context);
  const running = folder.start(
    [cli, 'run', '--no-types', '--format=json', '--output-file=out.json', '--', ...command],
    env,
    true,
  );
  const report = running.ended.then((result) => {
    const { findings, summary }: Report = JSON.parse(folder.read('out.json'));
    const brief = findings.map(
      ({ severity, file, line, runtime }) => `${severity} ${file}:${line} ${runtime?.verdict}`,
    );
    return { ...result, findings, summary, brief: brief.sort() };
  });
  return { ...running, report };
}

const run = (...args: Parameters<typeof start>) => start(...args).report;

/** Its leak is on line 2. */
const pile = (count: number, then = '') => `const { signal } = (globalThis.shutdown = new AbortController());
const add = () => signal.addEventListener('abort', () => {});
(async () => { for (let i = 0; i < ${count}; i++) await new Promise((resolve) => setImmediate(resolve, add())); ${then} })();`;
const stay = "console.log('ready'); setTimeout(() => {}, 1e5);";

describe.concurrent('what is tracked', () => {
  test('children and workers behind npm run, with NODE_OPTIONS and output kept', async (context) => {
    const files = {
      'package.json': { scripts: { go: 'node main.cjs' } },
      'main.cjs': `require('node:child_process').fork('child.cjs');
        require('node:child_process').fork('child.cjs');
        new (require('node:worker_threads').Worker)('./worker.cjs', { execArgv: [] });
        console.log(process.title);`,
      'child.cjs': pile(10),
      'worker.cjs': pile(15),
    };
    const env = { NODE_OPTIONS: '--title=kept', npm_config_update_notifier: 'false' };
    const { status, stdout, brief, findings } = await run(context, files, ['npm', 'run', '--silent', 'go'], env);
    expect(brief).toEqual(['error child.cjs:2 pile-up', 'error worker.cjs:2 pile-up']);
    expect(findings.map(({ runtime }) => runtime?.count).sort()).toEqual([15, 20]);
    expect({ status, stdout }).toEqual({ status: 1, stdout: 'kept\n' });
  });

  const inDependency = {
    'node_modules/@scope/waits/index.js': `const deep = (n, signal) => n ? deep(n - 1, signal) : signal.addEventListener('abort', () => {});
      exports.wait = (signal) => deep(20, signal);`,
    'main.cjs': `const { wait } = require('@scope/waits');
      globalThis.shutdown = new AbortController();
      function poll() { wait(shutdown.signal); }
      for (let i = 0; i < 12; i++) poll();`,
  };

  test("a dependency's line, with its package, its caller and the entry that accepts it", async (context) => {
    const { findings, stderr } = await run(context, inDependency, [node, 'main.cjs']);
    expect(findings).toMatchObject([
      {
        rule: 'no-leaked-listener',
        file: 'node_modules/@scope/waits/index.js',
        package: '@scope/waits',
        runtime: { count: 12, calledFrom: { file: 'main.cjs', line: 3 }, signalMadeAt: { file: 'main.cjs', line: 2 } },
      },
    ]);
    const { stack, timeline } = findings[0].runtime!;
    expect(stack).toContain('poll (main.cjs:3:25)');
    expect(timeline.map(([, count]) => count)).toEqual([0, 10, 11, 12]);
    expect(stderr).toContain('{ "package": "@scope/waits", "function": "deep" }');
  });

  test.for([
    { package: '@scope/waits', function: 'deep' },
    { file: 'main.cjs', function: 'poll' },
  ])('%j accepts it', async (entry, context) => {
    const files = { ...inDependency, 'package.json': { abortlint: { accept: [entry] } } };
    expect(await run(context, files, [node, 'main.cjs'])).toMatchObject({ status: 0, findings: [] });
  });

  test.for([[[]], [['--enable-source-maps']]])(
    'compiled code is blamed in its source, and joined with the rule: %j',
    async ([flags], context) => {
      const source = `type Erased = {
        lines: number;
      };
      export async function work(signal: AbortSignal): Promise<void> {
        signal.addEventListener('abort', () => {});
        await null;
      }
      const { signal } = Object.assign(globalThis, { signal: new AbortController().signal });
      for (let i = 0; i < 10; i++) await work(signal);`;
      const compilerOptions = { sourceMap: true, sourceRoot: '../src', target: ts.ScriptTarget.ESNext };
      const { outputText, sourceMapText = '' } = ts.transpileModule(source, { fileName: 'main.mts', compilerOptions });
      const files = { 'src/main.mts': source, 'out/main.mjs': outputText, 'out/main.mjs.map': sourceMapText };
      const { findings } = await run(context, files, [node, ...flags, 'out/main.mjs']);
      expect(findings).toMatchObject([{ file: 'src/main.mts', line: 5, runtime: { signalMadeAt: { line: 8 } } }]);
    },
  );

  test('what adapters and spans find, less what a test accepts or findLeaks takes', async (context) => {
    const files = {
      'other.cjs': "exports.attach = (signal) => signal.addEventListener('abort', () => {});",
      'a.test.cjs': `const { test } = require('node:test');
        const { acceptLeaks, findLeaks, startTask } = require('abortlint/runtime');
        const { signal } = (globalThis.shutdown = new AbortController());
        test('leaks', () => signal.addEventListener('abort', () => {}));
        test('latent', () => require('./other.cjs').attach(new AbortController().signal));
        test('accepted', () => { acceptLeaks(); for (let i = 0; i < 20; i++) signal.addEventListener('abort', () => {}); });
        test('taken', () => findLeaks(() => signal.addEventListener('abort', () => {})));
        setImmediate(() => startTask('job').end(signal.addEventListener('abort', () => {})));`,
    };
    const { brief, findings } = await run(context, files, [
      node,
      '--import=abortlint/node-test',
      '--test',
      'a.test.cjs',
    ]);
    expect(brief).toEqual(['error a.test.cjs:4 leaked', 'error a.test.cjs:8 leaked', 'warning other.cjs:1 latent']);
    expect(findings.flatMap(({ runtime }) => runtime?.tasks).sort()).toEqual(['job', 'latent', 'leaks']);
  });

  test('work that outlasts its request, and then cleans up, is withdrawn', async (context) => {
    const server = `import http from 'node:http';
      const { signal } = (globalThis.shutdown = new AbortController());
      const stops = [];
      const server = http.createServer((request, response) => {
        stops.push(() => {});
        response.end(signal.addEventListener('abort', stops.at(-1)));
      }).listen(0, '127.0.0.1', () => {
        for (let i = 0; i < 3; i++) http.get({ host: '127.0.0.1', port: server.address().port, agent: false }, (r) => r.resume());
      });
      process.stdin.resume().on('end', () => {
        for (const stop of stops) signal.removeEventListener('abort', stop);
        server.close();
      });`;
    const { printed, child, report } = start(context, { 'server.mjs': server }, [node, 'server.mjs']);
    await printed('stderr', 'server.mjs:6:29: This line left 3 abort listeners');
    child.stdin.end();
    expect(await report).toMatchObject({
      status: 0,
      findings: [],
      stderr: expect.stringContaining('not a leak after all'),
    });
  });

  test('so is work that a shutdown aborts, and that then cleans up', async (context) => {
    const server = `import http from 'node:http';
      import { finished } from 'node:stream/promises';
      const shutdown = new AbortController();
      const server = http.createServer((request, response) => {
        finished(process.stdout, { signal: shutdown.signal }).catch(() => {});
        response.end();
      }).listen(0, '127.0.0.1', () => {
        for (let i = 0; i < 4; i++) http.get({ host: '127.0.0.1', port: server.address().port, agent: false }, (r) => r.resume());
      });
      process.stdin.resume().on('end', () => server.close(shutdown.abort()));`;
    const { printed, child, report } = start(context, { 'server.mjs': server }, [node, 'server.mjs']);
    await printed('stderr', 'server.mjs:5:');
    child.stdin.end();
    const summary = { processesObserved: 1, testsWatched: 0, requestsWatched: 4, listenersSeen: 4 };
    expect(await report).toMatchObject({ status: 0, findings: [], summary });
  });
});

describe.concurrent('a replaced NODE_OPTIONS', () => {
  const npm = { npm_config_update_notifier: 'false' };
  const main = `${pile(10)}\nconsole.log(process.title, process.env.PATH.includes('abortlint-run'));`;
  const spawns = (call: string) => `const env = { ...process.env, NODE_OPTIONS: '--title=kept' };
    require('node:child_process').${call};`;

  test.for([
    ['in a script', 'NODE_OPTIONS=--title=kept node main.cjs', {}],
    ['in .npmrc', 'node main.cjs', { '.npmrc': 'node-options=--title=kept' }],
    ['in a shell script', 'sh go.sh', { 'go.sh': 'export NODE_OPTIONS=--title=kept\nnode main.cjs' }],
    ['by spawn', 'node go.cjs', { 'go.cjs': spawns("spawn('node', ['main.cjs'], { env, stdio: 'inherit' })") }],
    ['by execSync', 'node go.cjs', { 'go.cjs': spawns("execSync('node main.cjs', { env, stdio: 'inherit' })") }],
  ] as const)('%s is kept, and so is the tracker', async ([, go, more], context) => {
    const files = { 'package.json': { scripts: { go } }, 'main.cjs': main, ...more };
    const result = await run(context, files, ['npm', 'run', '--silent', 'go'], npm);
    expect(result).toMatchObject({ status: 1, stdout: 'kept false\n', brief: ['error main.cjs:2 pile-up'] });
  });

  test('where the tracker cannot be put back, the script is named', async (context) => {
    const scripts = { prego: 'node --eval 0', go: `NODE_OPTIONS= "${node}" main.cjs` };
    const result = await run(context, { 'package.json': { scripts }, 'main.cjs': main }, ['npm', 'run', 'go'], npm);
    expect(result).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/main\.cjs" was not tracked, because it replaces/),
    });
  });

  test('a package manager alone is no process observed', async (context) => {
    const result = await run(context, { 'package.json': { scripts: { go: 'true' } } }, ['npm', 'run', 'go'], npm);
    expect(result).toMatchObject({ status: 2, summary: { processesObserved: 0 } });
  });

  test('a child with an environment of its own gets just that', async (context) => {
    const program = "child_process.execFileSync('env', { env: { PATH: '/usr/bin:/bin' }, stdio: 'inherit' })";
    expect(await run(context, {}, [node, '--eval', program])).toMatchObject({ stdout: 'PATH=/usr/bin:/bin\n' });
  });
});

describe.concurrent('under a runner', () => {
  const vitest = [node, 'node_modules/vitest/vitest.mjs', 'run', '--globals'];
  const suite = `${pile(0)}
    test('adds', async () => { for (let i = 0; i < 12; i++) await new Promise((resolve) => setTimeout(resolve, 1, add())); });`;

  test.for(['forks', 'threads'])(
    'a worker that is ended has finished, and a hint names the adapter: %s',
    async (pool, context) => {
      const result = await run(context, { 'a.test.js': suite }, [...vitest, `--pool=${pool}`], {}, ['vitest']);
      expect(result).toMatchObject({
        status: 1,
        brief: ['error a.test.js:2 pile-up'],
        findings: [{ evidence: 'runtime' }],
      });
      expect(result.stderr).toContain("set up the adapter: setupFiles: ['abortlint/vitest']");
    },
  );

  test('listeners that an abort has ended are not blamed on the end of a worker thread', async (context) => {
    const files = { 'a.test.js': `${suite}\nafterAll(() => shutdown.abort());` };
    const result = await run(context, files, [...vitest, '--pool=threads'], {}, ['vitest']);
    expect(result).toMatchObject({ status: 0, brief: ['warning a.test.js:2 pile-up'] });
  });

  test('with the adapter, the tests are counted and there is no hint', async (context) => {
    const files = { 'a.test.cjs': "for (const name of 'ab') require('node:test').test(name, () => {});" };
    const result = await run(context, files, [node, '--require=abortlint/node-test', '--test', 'a.test.cjs']);
    expect(result).toMatchObject({ status: 0, summary: { testsWatched: 2, listenersSeen: 0 } });
    expect(result.stderr).not.toContain('adapter');
  });
});

describe.concurrent('findings survive', () => {
  test('worker.terminate, though not those that the worker has since removed', async (context) => {
    const files = {
      'main.cjs': `const worker = new (require('node:worker_threads').Worker)('./worker.cjs');
        worker.on('message', () => worker.terminate());`,
      'worker.cjs': pile(
        20,
        `const stops = Array.from({ length: 50 }, () => () => {});
        for (const stop of stops) await new Promise((resolve) => setImmediate(resolve, signal.addEventListener('abort', stop)));
        for (const stop of stops) signal.removeEventListener('abort', stop);
        require('node:worker_threads').parentPort.postMessage(0); for (;;);`,
      ),
    };
    expect(await run(context, files, [node, 'main.cjs'])).toMatchObject({
      status: 0,
      brief: ['warning worker.cjs:2 pile-up'],
    });
  });

  test('a death for lack of memory, with no turn of the event loop', async (context) => {
    const program = `const { signal } = new AbortController();
      for (;;) { const held = new Array(10_000).fill(0); signal.addEventListener('abort', () => held); await null; }`;
    const command = ['sh', '-c', 'ulimit -c 0; exec "$0" --max-old-space-size=32 main.mjs', node];
    expect(await run(context, { 'main.mjs': program }, command)).toMatchObject({
      status: 134,
      // An error, because the rule flags the line too.
      brief: ['error main.mjs:2 pile-up'],
    });
  });

  test('SIGTERM to abortlint, and a growing pile is shown before it', async (context) => {
    const { printed, child, report } = start(context, { 'main.cjs': pile(150, stay) }, [node, 'main.cjs']);
    await Promise.all([printed('stdout', 'ready'), printed('stderr', 'main.cjs:2:26: This line has gathered')]);
    child.kill('SIGTERM');
    expect(await report).toMatchObject({ status: 143, findings: [{ severity: 'warning', runtime: { count: 150 } }] });
  });

  test('Ctrl-C to the whole group, behind a shell', async (context) => {
    const command = ['sh', '-c', '"$0" main.cjs; exit', node];
    const { printed, child, report } = start(context, { 'main.cjs': pile(15, stay) }, command);
    await printed('stdout', 'ready');
    process.kill(-child.pid!, 'SIGINT');
    expect(await report).toMatchObject({ status: 130, brief: ['warning main.cjs:2 pile-up'] });
  });
});

describe.concurrent.for(['SIGINT', 'SIGTERM'] as const)('%s reaches the command once', (name) => {
  const program = `let count = 0;
    process.on('${name}', () => { count++; setTimeout(() => process.exit(console.log(count)), 300); });
    ${stay}`;

  test.for([
    ['the group', -1],
    ['abortlint alone', 1],
  ] as const)('when it is sent to %s', async ([, sign], context) => {
    const { printed, child, report } = start(context, { 'main.cjs': program }, [node, 'main.cjs']);
    await printed('stdout', 'ready');
    process.kill(sign * child.pid!, name);
    expect(await report).toMatchObject({ status: 0, stdout: 'ready\n1\n' });
  });
});

describe.concurrent('exit codes', () => {
  const permission = process.allowedNodeEnvironmentFlags.has('--permission')
    ? '--permission'
    : '--experimental-permission';
  const allowed = [permission, '--allow-fs-read=*', '--allow-fs-write=*'];

  test.for([
    [[node, '--frozen-intrinsics', 'main.cjs'], 2, '--frozen-intrinsics keeps'],
    [[node, '--require=./freeze.cjs', 'main.cjs'], 2, 'stack traces cannot be read'],
    [[node, permission, '--allow-fs-read=*', 'main.cjs'], 2, "because Node's --permission"],
    [
      [node, '--eval', `child_process.execSync('node ${permission} --allow-fs-read=* main.cjs', { stdio: 'inherit' })`],
      2,
      "because Node's --permission",
    ],
    [[node, ...allowed, 'main.cjs'], 1, '1 error'],
    [[node, '--no-warnings', 'main.cjs', '--permission'], 1, '1 error'],
  ] as const)('%j runs, and gives %i', async ([command, status, message], context) => {
    const files = { 'main.cjs': pile(10, "console.log('ran');"), 'freeze.cjs': 'Object.freeze(Error);' };
    const result = await run(context, files, [...command]);
    expect(result).toMatchObject({ status, stdout: 'ran\n', stderr: expect.stringContaining(message) });
  });

  test("the command's own comes first", async (context) => {
    const result = await run(context, { 'main.cjs': pile(10, 'process.exitCode = 9;') }, [node, 'main.cjs']);
    expect(result).toMatchObject({ status: 9, brief: ['error main.cjs:2 pile-up'] });
  });

  test('0 for a clean run, which leaves no file behind', async (context) => {
    const { status, stdout } = await run(context, {}, [node, '--print', 'process.env.ABORTLINT_RUN']);
    expect([status, path.isAbsolute(stdout), fs.existsSync(stdout.trim())]).toEqual([0, true, false]);
  });

  test.for([
    [['sh', '-c', ':'], 'No Node process was observed'],
    [['./missing'], 'Cannot start "./missing": no such file or directory'],
    [[node, '--eval', 'fs.rmSync(process.env.ABORTLINT_RUN, { recursive: true })'], 'folder of this run was removed'],
  ] as const)('2 for %j', async ([command, message], context) => {
    expect(await run(context, {}, [...command])).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
  });
});
