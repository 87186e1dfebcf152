// The wrong example of a rule's page misbehaves against a real server. The right one does not, nor does the repaired one.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, expect, test } from 'vitest';
import { examplesIn, read, sectionOf } from '../../docs/pages.js';
import { findingsOf } from '../flagged.js';

const codeOf = (rule: string, heading: string) => examplesIn(sectionOf(read(`docs/rules/${rule}.md`), heading))[0].code;
const load = (code: string) => import(/* @vite-ignore */ `data:text/javascript,${encodeURIComponent(code)}`);

function repaired(rule: string, code: string) {
  const { range, text } = findingsOf({ [rule]: 2 }, code, 'a.js')[0].suggestions[0].fix;
  return code.slice(0, range[0]) + text + code.slice(range[1]);
}

const server = createServer(
  (request, response) => request.url === '/quick' && response.setHeader('connection', 'close').end('found'),
);
await once(server.listen(0, '127.0.0.1'), 'listening');
const url = `http://127.0.0.1:${server.address().port}/`;

afterAll(() => server.close().closeAllConnections());

const timeouts = 'no-ineffective-timeout';

test.each([
  ['wrong', codeOf(timeouts, '## Wrong'), 'Error', false],
  ['right', codeOf(timeouts, '## Right'), 'TimeoutError', true],
  ['repaired', repaired(timeouts, codeOf(timeouts, '## Wrong')), 'Error', true],
])(`${timeouts}: the %s example`, async (_, code, name, stops) => {
  const { status } = await load(code);
  const arrival = once(server, 'request');
  const outcome = status(url, 1500).catch((error) => error.name);
  const [, response] = await arrival;
  const closing = once(response, 'close');
  expect(await outcome).toBe(name);
  await (stops ? closing : sleep(50));
  expect(response.destroyed).toBe(stops);
});

const aborts = 'no-unhandled-abort';
const unguarded = codeOf(aborts, '## Right').replace('if (!signal.aborted) ', '');

test.each([
  ['wrong', codeOf(aborts, '## Wrong'), 1],
  ['right', codeOf(aborts, '## Right'), 0],
  ['repaired', `${repaired(aborts, unguarded)}\n`, 0],
])(`${aborts}: the %s example`, async (_, code, falseAlarms) => {
  const { search } = await load(code);
  const [shown, toasts] = [[], []];
  const searchFor = (address) =>
    search(
      address,
      (text) => shown.push(text),
      (text) => toasts.push(text),
    );
  await Promise.all([searchFor(url), searchFor(`${url}quick`)]);
  expect([shown, toasts.length]).toEqual([['found'], falseAlarms]);
  await searchFor('no address');
  expect(toasts).toHaveLength(falseAlarms + 1);
});
