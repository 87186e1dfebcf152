import { describe, expect, test, type TestContext } from 'vitest';
import { project } from '../project.js';

const prelude = `import { once } from 'node:events';
import http from 'node:http';
import { setImmediate as turn, setTimeout as sleep } from 'node:timers/promises';
import { attach } from './other.mjs';
const shutdown = (globalThis.shutdown = new AbortController());
const times = async (count, step) => { for (let i = 0; i < count; i++) await step(i); };
const collect = () => times(4, () => sleep(1).then(() => gc()));
async function serve(count, handler, body) {
  const server = http.createServer(handler).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const target = { host: '127.0.0.1', port: server.address().port, method: 'POST', path: '/jobs?key=secret' };
  await times(count, async () => {
    const request = http.request(target);
    if (body) await sleep(5, request.flushHeaders());
    const [response] = await once(request.end(body), 'response');
    await once(response.resume(), 'end');
  });
  server.close();
}
`;

/** A line that ends in "// error leaked" or the like must get that verdict, and no other line any. */
async function expectVerdicts(context: TestContext, body: string, ending: object = { status: 0 }) {
  const source = prelude + body;
  const other = "export const attach = (signal) => signal.addEventListener('abort', () => {});";
  const folder = project({ 'main.mjs': source, 'other.mjs': other }, [], context);
  const result = await folder.node('--expose-gc', '--import=abortlint/register', 'main.mjs');
  const expected = source.split('\n').flatMap((text, index) => {
    const [, severities, verdict, elsewhere] = /\/\/ (error|warning|warning,error) (\S+)( in other)?$/.exec(text) ?? [];
    const place = elsewhere ? 'other.mjs:1' : `main.mjs:${index + 1}`;
    return severities?.split(',').map((severity) => `${severity} ${place} ${verdict}`) ?? [];
  });
  const found = [...result.stderr.matchAll(/^abortlint (\w+): (\S+):\d+ \((.+)\)$/gm)].map((it) =>
    it.slice(1).join(' '),
  );
  expect(found.sort(), result.stderr).toEqual(expected.sort());
  expect(result).toMatchObject(ending);
  return result.stderr;
}

describe.concurrent('with no task', () => {
  test('ten listeners from one line are a pile when the work runs out', async (context) => {
    const stderr = await expectVerdicts(
      context,
      `for (let i = 0; i < 10; i++) shutdown.signal.addEventListener('abort', () => {}); // error pile-up
      for (let i = 0; i < 9; i++) shutdown.signal.addEventListener('abort', () => {});
      await times(12, () => AbortSignal.any([shutdown.signal, (globalThis.second ??= new AbortController()).signal]).addEventListener('abort', () => {})); // error pile-up
      globalThis.late = AbortSignal.abort();
      await times(11, () => late.addEventListener('abort', () => {}, { once: true })); // error pile-up
      await times(13, () => { const f = () => {}; shutdown.signal.addEventListener('abort', f, true); shutdown.signal.removeEventListener('abort', f); }); // error pile-up`,
    );
    expect(stderr.match(/\d+(?= abort listeners on)/g)?.sort()).toEqual(['10', '11', '12', '13']);
  });

  test('what is removed, bounded, fired by another source or spread over signals is none', (context) =>
    expectVerdicts(
      context,
      `const stops = Array.from({ length: 50 }, () => () => {});
      await times(50, (i) => turn(shutdown.signal.addEventListener('abort', stops[i])));
      for (const stop of stops) shutdown.signal.removeEventListener('abort', stop);
      await times(50, () => turn(AbortSignal.any([shutdown.signal, AbortSignal.timeout(1e6)]).addEventListener('abort', () => {}, { once: true })));
      await times(50, () => turn(attach(new AbortController().signal)));
      await times(150, async () => {
        const own = new AbortController();
        await turn(AbortSignal.any([shutdown.signal, own.signal]).addEventListener('abort', () => {}));
        own.abort();
      });
      const registry = (globalThis.registry = new FinalizationRegistry((stop) => shutdown.signal.removeEventListener('abort', stop)));
      for (const stop of stops) { shutdown.signal.addEventListener('abort', stop); registry.register({}, stop); }`,
    ));

  test('a collected signal had a pile, unless its own file fanned out on it', (context) =>
    expectVerdicts(
      context,
      `const own = (work) => work(new AbortController().signal);
      const parts = (part) => Promise.all(Array.from({ length: 20 }, (_, i) => part(i)));
      await own((signal) => times(20, () => turn(signal.addEventListener('abort', () => {})))); // error pile-up
      await own((signal) => times(20, () => signal.addEventListener('abort', () => {}))); // error pile-up
      await own((signal) => parts(() => attach(signal))); // error pile-up in other
      await own((signal) => parts(() => signal.addEventListener('abort', () => {})));
      await own((signal) => parts(async (i) => { await times(i % 3, () => {}); signal.addEventListener('abort', () => {}); }));
      await collect();
      process.exit();`,
    ));

  test('a derived signal is in use until it is collected itself', (context) =>
    expectVerdicts(
      context,
      `const sources = [new AbortController().signal, new AbortController().signal];
      const either = AbortSignal.any([sources[0], shutdown.signal]);
      const stops = Array.from({ length: 20 }, () => () => {});
      await times(20, (i) => turn(either.addEventListener('abort', stops[i])));
      await times(20, () => turn(AbortSignal.any([sources[1]]).addEventListener('abort', () => {}))); // error pile-up
      sources.length = 0;
      await collect();
      for (const stop of stops) either.removeEventListener('abort', stop);`,
    ));

  test('an abort leaves a warning for what gathered over time and is not then removed', (context) =>
    expectVerdicts(
      context,
      `const { signal } = shutdown;
      await times(20, () => turn(signal.addEventListener('abort', () => {}, { once: true }))); // warning pile-up
      await times(20, () => turn(AbortSignal.any([signal]).addEventListener('abort', () => {}))); // warning pile-up
      await times(20, () => turn(signal.addEventListener('abort', function stop() { setImmediate(() => signal.removeEventListener('abort', stop)); }, { once: true })));
      for (let i = 0; i < 20; i++) signal.addEventListener('abort', () => {});
      shutdown.abort();`,
    ));

  const pile = "for (let i = 0; i < 20; i++) shutdown.signal.addEventListener('abort', () => {}); // warning pile-up\n";
  const killed = (name: string) => `setTimeout(() => {}, 1e5); process.kill(process.pid, '${name}');`;
  test.for([
    ['process.exit', 'process.exit(7);', { status: 7 }],
    [
      'process.exit after a false end',
      "process.once('beforeExit', () => turn().then(() => process.exit()));",
      { status: 0 },
    ],
    ['an uncaught error', "setImmediate(() => { throw new Error('own'); });", { status: 1 }],
    ['SIGINT', killed('SIGINT'), { signal: 'SIGINT' }],
    ['SIGTERM', killed('SIGTERM'), { signal: 'SIGTERM' }],
    [
      'a signal that the program handles',
      `process.once('SIGINT', () => setTimeout(() => process.exit(5), 20)); ${killed('SIGINT')}`,
      { status: 5 },
    ],
    [
      'a signal that a library raises again if it is the only listener',
      `process.on('SIGTERM', function last() {
        if (process.listenerCount('SIGTERM') === 1) process.off('SIGTERM', last).kill(process.pid, 'SIGTERM');
      }); ${killed('SIGTERM')}`,
      { signal: 'SIGTERM' },
    ],
  ] as const)('a pile is a warning when cut short by %s', ([, end, ending], context) =>
    expectVerdicts(context, pile + end, ending),
  );

  test("a fan-out that is over is not blamed on a sudden end, and a clean program's signals are left alone", (context) =>
    expectVerdicts(
      context,
      `console.log(process.listenerCount('SIGINT'));
      (({ signal }) => { for (let i = 0; i < 20; i++) signal.addEventListener('abort', () => {}); })(new AbortController());
      await sleep(1);
      process.exit();`,
      { status: 0, stdout: '0\n' },
    ));

  test('a process that sends itself SIGTERM stops there', (context) =>
    expectVerdicts(context, `${pile}process.kill(process.pid); console.log('ran on');`, {
      signal: 'SIGTERM',
      stdout: '',
    }));

  test('a listener that Node adds later is blamed on the call that started the work', async (context) => {
    const stderr = await expectVerdicts(
      context,
      `const net = await import('node:net');
      const server = net.createServer((socket) => socket.end()).listen(0, '127.0.0.1');
      await once(server, 'listening');
      const target = { host: '127.0.0.1', port: server.address().port, signal: shutdown.signal };
      await times(12, (i) => Promise.all([
        net.connect(target), // error pile-up
        ...(i < 9 ? [net.connect(target)] : []),
      ].map((socket) => once(socket.resume(), 'close')).concat(sleep(1, null, target))));
      server.close();`,
    );
    expect(stderr).toMatch(/had 12 abort listeners .* Node itself \(node:net\)/);
  });

  test('entries that AbortSignal.any leaves are reported where Node keeps them', (context) => {
    const major = Number.parseInt(process.versions.node);
    return expectVerdicts(
      context,
      `const other = (globalThis.other = new AbortController());
      await times(1200, () => AbortSignal.any([shutdown.signal, AbortSignal.timeout(1)])); // ${major < 24 ? 'warning pile-up' : ''}
      await times(1200, () => AbortSignal.any([other.signal, new AbortController().signal])); // ${major < 22 ? 'warning pile-up' : ''}
      await times(1200, () => AbortSignal.any([new AbortController().signal]));
      await sleep(20);`,
    );
  });

  test('a listener on a combined timeout is reported where Node keeps it', (context) =>
    expectVerdicts(
      context,
      `const limited = () => AbortSignal.any([shutdown.signal, AbortSignal.timeout(1)]);
      await times(20, () => turn(limited().addEventListener('abort', () => {}))); // ${Number.parseInt(process.versions.node) < 24 ? 'error pile-up' : ''}
      await times(20, () => turn(limited().addEventListener('abort', () => {}, { once: true })));
      await sleep(20);`,
    ));

  test('listeners that only some jobs leave are an error, but not a backlog, subscriptions or jobs in flight', (context) =>
    expectVerdicts(
      context,
      `const { signal } = shutdown;
      const add = (on) => { const stop = () => {}; on(stop); return () => signal.removeEventListener('abort', stop); };
      await times(450, async (i) => {
        const off = add((stop) => signal.addEventListener('abort', stop)); // warning,error pile-up
        await null;
        if (i % 3) off();
      });
      const backlog = [];
      await times(450, (i) => {
        backlog.push(add((stop) => signal.addEventListener('abort', stop))); // warning pile-up
        if (i % 2) backlog.shift()();
      });
      await times(450, (i) => {
        const off = add((stop) => signal.addEventListener('abort', stop)); // warning pile-up
        if (i >= 150) off();
      });
      const timers = [];
      await times(450, (i) => {
        const off = add((stop) => signal.addEventListener('abort', stop)); // warning pile-up
        if (i % 3) off();
        else timers.push(setTimeout(off, 1e5));
      });
      shutdown.abort();
      timers.forEach(clearTimeout);`,
    ));

  test('each caller of a helper is named, with an entry that accepts it alone', async (context) => {
    const source = `const { signal } = (globalThis.app = new AbortController());
      function onStop() { signal.addEventListener('abort', () => {}); }
      function rare() { onStop(); }
      function common() { onStop(); }
      for (let job = 0; job < 40; job++) job < 12 ? rare() : common();`;
    const errorsWith = async (accept: object[]) => {
      const folder = project({ 'a.mjs': source, 'package.json': { abortlint: { accept } } }, [], context);
      return (await folder.node('--import=abortlint/register', 'a.mjs')).stderr;
    };
    const all = await errorsWith([]);
    expect(all).toMatch(/28 from the call at a\.mjs:4:\d+\n +12 from the call at a\.mjs:3:/);
    const entries = [...all.matchAll(/add (\{.*?\})/g)].map(([, entry]) => JSON.parse(entry));
    expect(entries).toEqual(['common', 'rare'].map((caller) => ({ file: 'a.mjs', function: 'onStop', caller })));
    expect(await errorsWith([entries[0]])).toMatch(/had 12 abort listeners[^]*rare \(a\.mjs:3/);
  });

  test('the program sees beforeExit once', (context) =>
    expectVerdicts(context, `${pile.replace('warning', 'error')}process.on('beforeExit', () => console.log('end'));`, {
      stdout: 'end\n',
    }));
});

describe.concurrent('requests', () => {
  test('three that leave a listener are a leak, two are not, and their own signals never', async (context) => {
    const stderr = await expectVerdicts(
      context,
      `let seen = 0;
      await serve(3, (request, response) => {
        shutdown.signal.addEventListener('abort', () => {}); // error leaked
        AbortSignal.any([shutdown.signal]).addEventListener('abort', () => {}); // error leaked
        if (++seen <= 2) for (let i = 0; i < 3; i++) shutdown.signal.addEventListener('abort', () => {});
        const own = (globalThis[seen] = new AbortController());
        for (let i = 0; i < 20; i++) attach(own.signal);
        const stop = () => {};
        shutdown.signal.addEventListener('abort', stop);
        response.end().on('close', () => setTimeout(() => shutdown.signal.removeEventListener('abort', stop), 5));
      });`,
    );
    expect(stderr).toContain('Task: POST /jobs\n');
  });

  test('a request is still the task when its body arrives', (context) =>
    expectVerdicts(
      context,
      `await serve(3, (request, response) => request.resume().on('end', () => {
        shutdown.signal.addEventListener('abort', () => {}); // error leaked
        response.end();
      }), 'body');`,
    ));

  test('a leak that is established stands after the abort', (context) =>
    expectVerdicts(
      context,
      `await serve(3, (request, response) => response.end(shutdown.signal.addEventListener('abort', () => {}))); // error leaked
      await sleep(400);
      shutdown.abort();`,
    ));

  const leaking = (marker: string, signal = 'shutdown.signal') =>
    `await serve(4, (request, response) => response.end(${signal}.addEventListener('abort', () => {}))); // ${marker}\n`;

  test('an abort during the grace period does not erase a leak', (context) =>
    expectVerdicts(context, `${leaking('error leaked')}shutdown.abort();`));

  test('nor does a collection', (context) =>
    expectVerdicts(
      context,
      `let app = new AbortController();
      ${leaking('error leaked', 'app.signal')}app = undefined;
      await collect();`,
    ));

  /** Runs `last` as the fourth response closes, so that all are in their grace period even on a busy machine. */
  const endingTogether = (last: string) => `const [open, stops] = [[], []];
    const server = http.createServer((request, response) => {
      listen((stops[stops.length] = () => {}));
      if (open.push(response) < 4) return;
      for (const each of open) each.end().on('close', () => { if (open.pop() && open.length === 0) { ${last} } });
    }).listen(0, '127.0.0.1', () => times(4, () => http.get({ host: '127.0.0.1', port: server.address().port })));
    const listen = (stop) => shutdown.signal.addEventListener('abort', stop);`;

  test('nor an exit, which leaves a warning', (context) =>
    expectVerdicts(context, `${endingTogether('process.exit();')} // warning leaked`));

  test('a line that cleans up late is not blamed for an exit that comes first', (context) =>
    expectVerdicts(context, endingTogether("shutdown.signal.removeEventListener('abort', stops[0]); process.exit();")));

  test("a signal of the request's own, or of its connection, may abort after it", (context) =>
    expectVerdicts(
      context,
      `const spare = Array.from({ length: 5 }, () => new AbortController());
      await serve(5, (request, response) => {
        const [own, outer] = [new AbortController(), spare.pop()];
        attach(AbortSignal.any([shutdown.signal, own.signal]));
        attach(outer.signal);
        response.end().on('close', () => own.abort(outer.abort()));
      });
      shutdown.abort();`,
    ));

  test('a leak that has been printed is taken back when its listeners go after all', async (context) => {
    const stderr = await expectVerdicts(
      context,
      `const [stops, jobs] = [[], []];
      const job = () => AbortSignal.any([shutdown.signal, (jobs[jobs.length] = new AbortController()).signal]);
      await serve(3, (request, response) => response.end(job().addEventListener('abort', () => {}))); // error leaked
      await serve(3, (request, response) => response.end(shutdown.signal.addEventListener('abort', (stops[stops.length] = () => {})))); // error leaked
      await times(100, () => sleep(10));
      for (const each of jobs) each.abort();
      shutdown.abort();
      for (const stop of stops) shutdown.signal.removeEventListener('abort', stop);`,
    );
    expect(stderr.match(/^abortlint note: main\.mjs:.* not a leak after all/gm)).toHaveLength(2);
  });

  const job = 'response.end(void sleep(1e5, null, shutdown).catch(() => {}))';

  test('a job that is still running when the process stops has left nothing', (context) =>
    expectVerdicts(context, `await serve(4, (request, response) => ${job});\nawait sleep(900);\nprocess.exit();`));

  test('nor has one that the shutdown ends', (context) =>
    expectVerdicts(
      context,
      `await serve(4, (request, response) => {
        const timer = setTimeout(() => {}, 1e5);
        response.end(shutdown.signal.addEventListener('abort', () => clearTimeout(timer), { once: true }));
      });
      await sleep(600);
      shutdown.abort();`,
    ));

  test('nor has one that starts after many sound requests', (context) =>
    expectVerdicts(
      context,
      `await serve(60, (request, response) => response.end());
      await serve(6, (request, response) => ${job});
      await sleep(900);
      process.exit();`,
    ));

  test('a job that has ended with its listener in place is told of while the server runs', async (context) => {
    const source = `${prelude}await serve(3, (request, response) => {
      shutdown.signal.addEventListener('abort', () => {});
      setTimeout(() => {}, 400);
      response.end();
    });
    setInterval(() => {}, 1000);`;
    const folder = project({ 'main.mjs': source, 'other.mjs': 'export let attach;' }, [], context);
    const { child, printed } = folder.start(['--import=abortlint/register', 'main.mjs']);
    context.onTestFinished(() => void child.kill('SIGKILL'));
    await expect(printed('stderr', 'abortlint error: main.mjs:21')).resolves.toBeUndefined();
  });

  test('one request that leaves many makes a pile', (context) =>
    expectVerdicts(
      context,
      `await serve(1, (request, response) => times(10, () => attach(shutdown.signal)).then(() => response.end())); // error pile-up in other`,
    ));

  test('one that never ends shows its pile as it grows', async (context) => {
    const stderr = await expectVerdicts(
      context,
      `await serve(1, async () => {
        await times(450, () => turn(shutdown.signal.addEventListener('abort', () => {}))); // warning pile-up
        process.kill(process.pid, 'SIGKILL');
      });`,
      { signal: 'SIGKILL' },
    );
    expect(stderr).toContain('never removed one');
  });

  test('after many sound ones, a leak is still found, and not blamed on a line with the same listener', (context) =>
    expectVerdicts(
      context,
      `let seen = 0;
      await serve(215, (request, response) => {
        const [stop, twin, other] = [() => 1, () => 1, () => 2];
        if (++seen <= 210) shutdown.signal.addEventListener('abort', stop);
        else shutdown.signal.addEventListener('abort', twin); // error leaked
        shutdown.signal.addEventListener('abort', other); // error leaked
        shutdown.signal.removeEventListener('abort', stop);
        if (seen <= 212) shutdown.signal.removeEventListener('abort', other);
        response.end();
      });`,
    ));

  test('a sound line soon has few of its stacks read', (context) =>
    expectVerdicts(
      context,
      `let [seen, read] = [0, 0];
      const { captureStackTrace } = Error;
      await serve(230, (request, response) => {
        const stop = () => {};
        if (++seen > 210) Error.captureStackTrace = (...args) => (read++, captureStackTrace(...args));
        shutdown.signal.addEventListener('abort', stop);
        Error.captureStackTrace = captureStackTrace;
        response.end(shutdown.signal.removeEventListener('abort', stop));
      });
      console.log(read);`,
      { status: 0, stdout: '0\n' },
    ));

  test('a signal from outside that does not last is no leak', (context) =>
    expectVerdicts(
      context,
      `const spare = Array.from({ length: 5 }, () => new AbortController().signal);
      await serve(5, (request, response) => response.end(attach(spare.pop())));`,
    ));

  test('those in flight at the end are no pile', (context) =>
    expectVerdicts(
      context,
      `let open = 0;
      const server = http.createServer(() => {
        attach(shutdown.signal);
        if (++open === 15) process.exit();
      }).listen(0, '127.0.0.1', () => times(15, () => http.get({ host: '127.0.0.1', port: server.address().port })));`,
    ));
});
