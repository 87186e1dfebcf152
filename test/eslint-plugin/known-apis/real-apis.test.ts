import { getEventListeners, once } from 'node:events';
import http from 'node:http';
import http2 from 'node:http2';
import { setTimeout as sleep } from 'node:timers/promises';
import v8 from 'node:v8';
import vm from 'node:vm';
import * as execa8 from 'execa8';
import * as execa9 from 'execa9';
import { ofetch } from 'ofetch';
import undici from 'undici';
import { afterAll, describe, expect, test } from 'vitest';
import { signalTakers, type Taker } from '../../../eslint-plugin/known-apis/signal-takers.js';
import { scratch } from '../../cli/scratch.js';
import { examples } from './examples.js';

v8.setFlagsFromString('--expose-gc');
const collect = vm.runInNewContext('gc');

const server = http
  .createServer((request, response) => {
    const slow = request.url === '/slow';
    setTimeout(() => response.end(JSON.stringify(slow ? request.method : [])), slow ? 200 : 5);
  })
  .on('connect', (_, socket) => socket.on('error', () => {}).end('HTTP/1.1 200 OK\r\n\r\n'))
  .on('upgrade', (_, socket) =>
    socket.on('error', () => {}).end('HTTP/1.1 101 OK\r\nconnection: upgrade\r\nupgrade: websocket\r\n\r\n'),
  );
const server2 = http2.createServer((_, response) => response.end());
const [port, http2Port] = await Promise.all(
  [server, server2].map((each) => once(each.listen(0, '127.0.0.1'), 'listening').then(() => each.address().port)),
);
afterAll(() => {
  server.close().closeAllConnections();
  server2.close();
});

/** Runs the example of a row. It counts how often the API reads the signal, to show that it looks where the row says. */
async function run(row: Taker, controller: AbortController, aborts: boolean) {
  let reads = 0;
  const args = (...list) => {
    const index = row.argument === 'last' ? list.length : row.argument;
    list[index] = Object.defineProperty({ ...list[index] }, row.key, {
      enumerable: true,
      get: () => (reads++, controller.signal),
    });
    // Brief work may be over before an abort could come.
    if (aborts && row.duration === 'brief') controller.abort();
    else if (aborts) queueMicrotask(() => controller.abort());
    return [...list];
  };
  const file = scratch({ 'empty.js': '' }).at('empty.js');
  const ending = examples[`${row.module} ${row.name}`]({ port, http2Port, file, args }, row.name);
  return { ending: await ending, isRead: reads > 0 };
}

/** `fetch` leaves its listener until the request has been collected. */
async function listenersLeftOn(controller: AbortController) {
  const count = () => getEventListeners(controller.signal, 'abort').filter(Boolean).length;
  for (let round = 0; round < 6 && count() > 0; round++) await sleep(5).then(() => round > 0 && collect());
  return count();
}

const [runnable, others] = [true, false].map((has) =>
  signalTakers.filter(({ module, name }) => `${module} ${name}` in examples === has),
);

describe.each(runnable)('$module $name', (row) => {
  test(`reads the signal where its row says, and then ${row.onAbort}`, async () => {
    expect(await run(row, new AbortController(), true)).toEqual({ ending: row.onAbort, isRead: true });
  });

  test(`with no abort it succeeds, and leaves ${row.leavesListener ? 'a' : 'no'} listener`, async () => {
    const controller = new AbortController();
    expect((await run(row, controller, false)).ending).toBe('endsQuietly');
    expect((await listenersLeftOn(controller)) > 0).toBe(row.leavesListener === true);
  });
});

test('the only rows with no example are of other runtimes, and of packages that are not installed for the tests', () => {
  const owners = others.map(({ module, name }) => (module === 'globalThis' ? name.split('.')[0] : module));
  expect(new Set(owners)).toEqual(
    new Set([
      'navigator',
      'scheduler',
      'bun',
      'Deno',
      'openai',
      '@anthropic-ai/sdk',
      '@aws-sdk',
      'zx',
      'glob',
      '@microsoft/fetch-event-source',
      'ai',
      '@langchain',
      '@modelcontextprotocol/sdk',
      '@azure/storage-blob',
      '@azure/keyvault-secrets',
      '@azure/cosmos',
      '@supabase',
      '@google/genai',
      'octokit',
    ]),
  );
});

describe('the options that change what a signal does', () => {
  const idle = ['-e', 'setTimeout(() => {}, 5000)'];
  const slow = { origin: `http://127.0.0.1:${port}`, path: '/slow' };

  test('execa reads `signal` up to version 8, and from 9 throws on it', async () => {
    const signal = AbortSignal.abort();
    await expect(execa8.execa(process.execPath, idle, { signal })).rejects.toMatchObject({ isCanceled: true });
    await expect(execa8.$({ signal })`${process.execPath} ${idle}`).rejects.toMatchObject({ isCanceled: true });
    await expect(execa8.execa(process.execPath, ['-v'], { cancelSignal: signal })).resolves.toBeDefined();
    expect(() => execa9.execa(process.execPath, idle, { signal })).toThrow('cancelSignal');
  });

  test('execa uses a signal that was bound to it, in a call and in a template', async () => {
    const bound = execa9.execa({ cancelSignal: AbortSignal.abort() });
    await expect(bound(process.execPath, idle)).rejects.toMatchObject({ isCanceled: true });
    await expect(bound({ cwd: '.' })`${process.execPath} ${idle}`).rejects.toMatchObject({ isCanceled: true });
  });

  test('execa with `reject: false` ends quietly', async () => {
    const options = { cancelSignal: AbortSignal.abort(), reject: false };
    await expect(execa9.execa(process.execPath, idle, options)).resolves.toMatchObject({ isCanceled: true });
  });

  test('undici reads options from its first argument only when it has no second', async () => {
    const { signal } = new AbortController();
    const methodOf = async (...args) => (await undici.request(...args)).body.json();
    expect(await methodOf({ ...slow, method: 'POST', signal })).toBe('POST');
    expect(await methodOf({ ...slow, method: 'POST' }, { signal })).toBe('GET');
  });

  test('ofetch ignores `timeout` once it has a signal', async () => {
    const [url, options] = [slow.origin + slow.path, { timeout: 10, retry: 0 }];
    await expect(ofetch(url, options)).rejects.toThrow();
    await expect(ofetch(url, { ...options, signal: new AbortController().signal })).resolves.toBe('GET');
  });
});
