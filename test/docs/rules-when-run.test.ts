// The first wrong example of a rule's page misbehaves with real signals, and the first right one does not.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { spawnSync } from 'node:child_process';
import { afterAll, expect, test } from 'vitest';
import { examplesIn, read, sectionOf } from './pages.js';

const codeOf = (rule: string, heading: string) => examplesIn(sectionOf(read(`docs/rules/${rule}.md`), heading))[0].code;
const load = (rule: string, heading: string) =>
  import(/* @vite-ignore */ `data:text/javascript,${encodeURIComponent(codeOf(rule, heading))}`);
const both = async (rule: string, run) => ({
  wrong: await run(await load(rule, '## Wrong')),
  right: await run(await load(rule, '## Right')),
});
const outcomeOf = (promise) => promise.catch((error) => error.name);

let respond;
const server = createServer((request, response) => respond(response));
await once(server.listen(0, '127.0.0.1'), 'listening');
const url = `http://127.0.0.1:${server.address().port}/`;
afterAll(() => {
  server.closeAllConnections();
  server.close();
});

test('no-unused-controller: the timeout ends the request only if that has the signal', async () => {
  respond = (response) => setTimeout(() => response.end(), 100);
  expect(await both('no-unused-controller', ({ status }) => outcomeOf(status(url, 1)))).toEqual({
    wrong: 200,
    right: 'AbortError',
  });
});

test('no-stale-signal: a second try reaches the server only with a new timeout', async () => {
  const run = ({ status }) => {
    respond = () => (respond = (response) => response.end());
    return outcomeOf(status(url, 1500));
  };
  expect(await both('no-stale-signal', run)).toEqual({ wrong: 'TimeoutError', right: 200 });
});

test('no-swallowed-abort: the caller gets its abort, with no further try, only after a check', async () => {
  const run = async ({ status }) => {
    const controller = new AbortController();
    let retries = 0;
    respond = () => controller.abort();
    return [await outcomeOf(status(url, controller.signal, () => retries++)), retries];
  };
  expect(await both('no-swallowed-abort', run)).toEqual({ wrong: ['Error', 5], right: ['AbortError', 0] });
});

test('no-unabortable-sleep: the abort ends the wait at once only if the sleep has the signal', async () => {
  const run = async ({ waitUntil }) => {
    const controller = new AbortController();
    const waiting = outcomeOf(waitUntil(() => false, 300, controller.signal));
    controller.abort();
    const first = await Promise.race([waiting, new Promise((resolve) => setTimeout(resolve, 0, 'still asleep'))]);
    await waiting;
    return first;
  };
  expect(await both('no-unabortable-sleep', run)).toEqual({ wrong: 'still asleep', right: 'AbortError' });
});

test('no-leaked-timer: a failed request leaves a timer that holds the process only without a finally', () => {
  const timersLeft = (heading) => {
    const program = `${codeOf('no-leaked-timer', heading)}
      await status('no address', 60_000).catch(() => {});
      console.log(process.getActiveResourcesInfo().filter((kind) => kind === 'Timeout').length);
      process.exit();`;
    return spawnSync(process.execPath, ['--input-type=module', '--eval', program], { encoding: 'utf8', env: {} })
      .stdout;
  };
  expect([timersLeft('## Wrong'), timersLeft('## Right')]).toEqual(['1\n', '0\n']);
});
