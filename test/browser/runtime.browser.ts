import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import type { AddressInfo } from 'node:net';
import path from 'node:path';
import { chromium, type Browser } from 'playwright-core';
import { build } from 'vite';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { createProject } from '../runtime-tracker/project.js';
import { launchOptions } from './chromium.js';

const RUNTIME = '/node_modules/abortlint/dist/esm/browser/index.js';

/** Its leak is on line 2. */
const subject = `export function subscribe(signal) {
  signal.addEventListener('abort', () => {});
}
export const delay = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
export const wait = (ms, signal) => new Promise((resolve, reject) => {
  signal.throwIfAborted();
  const stop = () => reject(signal.reason);
  signal.addEventListener('abort', stop, { once: true });
  setTimeout(() => resolve(signal.removeEventListener('abort', stop)), ms);
});`;

const imports = `import { acceptLeaks, assertAbortable, assertNoLeaks, findLeaks, install, startTask } from '${RUNTIME}';
import { delay, subscribe, wait } from '/subject.js';
const brief = (leaks) => leaks.map(({ verdict, file, line, count }) => [verdict, new URL(file).pathname, line, count].join(' '));
const shutdown = (globalThis.shutdown = new AbortController());`;

const folder = createProject({
  'index.html': '<!doctype html><title>Test</title><link rel="icon" href="data:,">',
  'subject.js': subject,
  'worker.js': `${imports}\nfindLeaks(subscribe).then((leaks) => postMessage(brief(leaks)));`,
  'service-worker.js': `${imports}
    install();
    addEventListener('activate', (event) => event.waitUntil(clients.claim()));
    addEventListener('fetch', (event) => event.respondWith((async () => {
      const { pathname } = new URL(event.request.url);
      const task = startTask(pathname);
      await (await fetch('/subject.js', { signal: shutdown.signal })).text();
      subscribe(new AbortController().signal);
      await (pathname === '/leaky' ? subscribe(shutdown.signal) : wait(1, shutdown.signal));
      return Response.json(brief(await task.end()));
    })()));`,
  'entry.js': `import { findLeaks } from 'abortlint/runtime';
    import { subscribe } from './subject.js';
    globalThis.subscribe = subscribe; // A minifier inlines a function that is used once, and it then has no name.
    globalThis.found = findLeaks(subscribe);`,
});
folder.install('node_modules/abortlint', true);

const server = http.createServer(({ url }, response) => {
  const file = folder.at(url!.split('?')[0]);
  if (!fs.existsSync(file)) return response.writeHead(404).end();
  const type = { '.html': 'text/html', '.js': 'text/javascript' }[path.extname(file)] ?? 'application/json';
  response.writeHead(200, { 'content-type': type }).end(fs.readFileSync(file));
});
beforeAll(() => once(server.listen(0, '127.0.0.1'), 'listening').then(() => {}));
afterAll(() => {
  server.close().closeAllConnections();
  folder.remove();
});

/** Returns a function that runs a module's body in a new page, and gives what it returns and what it printed. */
function inChromium(...args: string[]) {
  let browser: Browser;
  let modules = 0;
  beforeAll(async () => void (browser = await chromium.launch(launchOptions(...args))));
  afterAll(() => browser.close());
  return async (body: string) => {
    const name = `main-${modules++}.js`;
    fs.writeFileSync(folder.at(name), `${imports}\nexport default async () => { ${body} };`);
    const page = await browser.newPage();
    onTestFinished(() => page.close());
    const printed: string[] = [];
    page.on('console', (message) => printed.push(message.text()));
    await page.goto(`http://127.0.0.1:${(server.address() as AddressInfo).port}/index.html`);
    return { result: await page.evaluate(`import('/${name}').then((main) => main.default())`), printed };
  };
}

const leaked = (count = 1) => [`leaked /subject.js 2 ${count}`];

describe('where garbage can be collected', () => {
  const inPage = inChromium('--js-flags=--expose-gc');

  test('a page finds what is left, and nothing else', async () => {
    const leaks = {
      given: 'subscribe(signal)',
      older: 'subscribe(shutdown.signal)',
      derived: 'await delay(1); subscribe(AbortSignal.any([signal]))',
      onabort: 'signal.onabort = stop',
      twice: "for (const n of [1, 2]) signal.addEventListener('abort', stop)",
      otherPhase: "signal.addEventListener('abort', stop, true); signal.removeEventListener('abort', stop)",
      openOption: "signal.addEventListener('abort', stop, { signal: own.signal })",
    };
    const sound = {
      removed: 'await wait(1, signal)',
      removedLate: 'wait(10, signal)',
      captured:
        "signal.addEventListener('abort', stop, true); signal.removeEventListener('abort', stop, { capture: true })",
      option: "signal.addEventListener('abort', stop, { signal: own.signal }); own.abort()",
      freed: 'subscribe(AbortSignal.any([signal, own.signal])); own.abort()',
      own: 'subscribe(own.signal)',
      timeout: 'subscribe(AbortSignal.any([signal, AbortSignal.timeout(1e5)]))',
      fetch: "await (await fetch('/subject.js', { signal })).text()",
      element: "document.body.addEventListener('click', stop, { signal })",
      collected: 'subscribe(dropped.pop())',
      accepted: "acceptLeaks({ file: 'subject.js', function: 'subscribe' }); subscribe(signal)",
    };
    const calls = Object.entries({ ...leaks, ...sound }).map(
      ([name, body]) =>
        `${name}: (await findLeaks(async (signal) => { const own = new AbortController(); ${body}; })).map(({ count }) => count)`,
    );
    const { result, printed } = await inPage(
      `const stop = () => {}; const dropped = [new AbortController().signal]; return { ${calls.join(',\n')} };`,
    );
    const all = (cases: object, counts: number[]) =>
      Object.fromEntries(Object.keys(cases).map((name) => [name, counts]));
    expect(result).toEqual({ ...all(leaks, [1]), ...all(sound, []) });
    expect(printed).toEqual([]);
  });

  test('a failure names the line, and the page is left as it was', async () => {
    const { result } =
      await inPage(`const state = () => [AbortController, shutdown.signal.addEventListener, Error.prepareStackTrace];
      const before = state();
      const { message } = await assertNoLeaks(subscribe).catch((error) => error);
      return [message, state().every((each, index) => each === before[index])];`);
    expect(result).toEqual([expect.stringMatching(/^subject\.js:2:10 \(leaked\)[^]+"file": "subject.js"/m), true]);
  });

  test('it keeps no signal or listener alive', async () => {
    const { result } = await inPage(`const task = startTask('running');
      const refs = ((signal, fired) => {
        const [listener, once] = [() => signal, () => {}];
        signal.addEventListener('abort', listener);
        fired.signal.addEventListener('abort', once, { once: true });
        fired.abort();
        return [signal, listener, once].map((each) => new WeakRef(each));
      })(new AbortController().signal, shutdown);
      for (const round of [1, 2, 3]) await delay(1).then(() => gc({ type: 'major', execution: 'async' }));
      return refs.map((ref) => ref.deref() === undefined);`);
    expect(result).toEqual([true, true, true]);
  });

  test('assertAbortable tells a sound wait from one that ignores the signal', async () => {
    const { result } = await inPage(`await assertAbortable((signal) => wait(20, signal));
      return assertAbortable((signal) => wait(1, signal).then(() => delay(1e4))).catch(String);`);
    expect(result).toMatch(/^AbortableError: .* did not settle within 50 ms/);
  });

  test('it finds a rejection that nothing handles, and says what it cannot see', async () => {
    const { result, printed } = await inPage(`return assertAbortable((signal) => (wait(20, signal), wait(20, signal)))
      .catch(({ problems }) => problems[0].kind);`);
    expect(result).toBe('unhandled');
    expect(printed.join()).toContain('does not show timers, requests or child processes');
  });

  test('tasks that overlap are checked together, and a second findLeaks is refused', async () => {
    const { result, printed } = await inPage(`const slow = startTask('slow');
      const quick = startTask('quick');
      const inFlight = wait(300, shutdown.signal);
      subscribe(shutdown.signal);
      const first = brief(await quick.end());
      await inFlight;
      const last = brief(await slow.end());
      const calls = await Promise.allSettled([findLeaks(subscribe), findLeaks(subscribe)]);
      return [first, last, brief(calls[0].value), calls[1].reason.message];`);
    expect(result).toEqual([[], leaked(), leaked(), expect.stringContaining('only one function at a time')]);
    expect(printed[0]).toContain('"quick" started while "slow" was running');
  });

  test('a stack that comes as text alone is read too', async () => {
    const { result } = await inPage(`const { captureStackTrace } = Error;
      Error.captureStackTrace = (holder, boundary) => {
        Error.prepareStackTrace = (_, sites) => sites.map((site) =>
          \`\${site.getFunctionName() ?? ''}@\${site.getFileName()}:\${site.getLineNumber()}:\${site.getColumnNumber()}\\n\`).join('');
        captureStackTrace(holder, boundary);
        void holder.stack;
      };
      const leaks = await findLeaks(subscribe);
      return [brief(leaks), leaks[0].acceptWith];`);
    expect(result).toEqual([leaked(), { file: 'subject.js', function: 'subscribe' }]);
  });

  test('a worker', async () => {
    const { result } = await inPage(`const worker = new Worker('/worker.js', { type: 'module' });
      return new Promise((resolve) => (worker.onmessage = ({ data }) => resolve(data)));`);
    expect(result).toEqual(leaked());
  });

  test("a service worker's fetch events", async () => {
    const { result } =
      await inPage(`const controlled = new Promise((resolve) => (navigator.serviceWorker.oncontrollerchange = resolve));
      await navigator.serviceWorker.register('/service-worker.js', { type: 'module' });
      await controlled;
      return [await (await fetch('/sound')).json(), await (await fetch('/leaky')).json()];`);
    expect(result).toEqual([[], leaked()]);
  });

  test('a minified bundle picks the browser build, and is blamed in its source', async () => {
    const rolldownOptions = { input: folder.at('entry.js'), output: { entryFileNames: 'bundle.js' } };
    await build({
      root: folder.root,
      configFile: false,
      logLevel: 'error',
      build: { sourcemap: true, rolldownOptions },
    });
    const { result } = await inPage(
      "await import('/dist/bundle.js'); const leaks = await found; return [brief(leaks), leaks[0].acceptWith];",
    );
    expect(result).toEqual([leaked(), { file: 'subject.js', function: 'subscribe' }]);
  });
});

describe('where it cannot', () => {
  const inPage = inChromium();

  test('a signal that is known to be alive is judged, and the rest is said to be unknown', async () => {
    const { result, printed } = await inPage(`install();
      const found = [brief(await findLeaks(subscribe))];
      for (const n of [1, 2, 3]) found.push(brief(await findLeaks(() => subscribe(shutdown.signal))));
      return found;`);
    expect(result).toEqual([leaked(), [], [], leaked()]);
    expect(printed).toEqual([expect.stringContaining('garbage collection cannot be forced here')]);
  });
});
