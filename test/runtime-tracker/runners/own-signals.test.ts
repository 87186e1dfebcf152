import { expect, test } from 'vitest';
import { project } from '../project.js';

// Each case has a file of its own for the code under test, so that a report names the case.
const client = `exports.Client = class {
  #life = new AbortController();
  stops = [];
  signal = this.#life.signal;
  call(signal = this.signal) { const stop = () => {}; this.stops.push(stop); signal.addEventListener('abort', stop, { once: true }); }
  clean() { for (const stop of this.stops) this.signal.removeEventListener('abort', stop); }
  close() { this.#life.abort(); }
};`;

const cases: Record<string, [expected: string | undefined, body: string]> = {
  gathered: ['fails pile-up', 'await times(12, () => client.call());'],
  collected: ['fails pile-up', 'await (async (own) => times(12, () => own.call()))(new Client()); await turn(); gc();'],
  derived: ['fails pile-up', 'await times(12, () => client.call(AbortSignal.any([client.signal])));'],
  cleaned: [undefined, 'await times(12, () => client.call()); setTimeout(() => client.clean(), 5);'],
  spread: [undefined, 'await times(12, () => new Client().call());'],
  freed: [
    undefined,
    'await times(12, () => { const own = new Client(); client.call(AbortSignal.any([client.signal, own.signal])); own.close(); });',
  ],
  swept: ['warns pile-up', 'await times(12, () => client.call()); client.close();'],
  cancelled: [undefined, 'await times(12, () => client.call()); client.close(); client.clean();'],
  burst: ['warns pile-up', 'globalThis.kept = client; for (let n = 0; n < 12; n++) client.call();'],
  fanOut: [undefined, '((own) => { for (let n = 0; n < 12; n++) own.call(); })(new Client());'],
  contextSignal: ['warns latent', 'client.call(t.signal);'],
  helperSignal: ['warns latent', "client.call(require('./test/helper.cjs').newSignal());"],
  requests: ['fails leaked', 'await serve(3, (response) => response.end(client.call()));'],
  twoRequests: [undefined, 'await serve(2, (response) => response.end(client.call()));'],
  requestsOwn: [undefined, 'await serve(5, (response) => response.end(new Client().call()));'],
  requestsThenShutdown: ['warns pile-up', 'await serve(3, (response) => response.end(client.call())); client.close();'],
  shutdownInRequests: [
    undefined,
    'const open = []; await serve(3, (response) => { client.call(); if (open.push(response) === 3) { client.close(); for (const each of open) each.end(); } });',
  ],
};

const suite = `const { once } = require('node:events');
const http = require('node:http');
const { test } = require('node:test');
const { setImmediate: turn } = require('node:timers/promises');
const times = async (count, step) => { for (let n = 0; n < count; n++) await turn(step()); };
async function serve(count, handler) {
  const server = http.createServer((request, response) => handler(response)).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const ask = () => once(http.get({ host: '127.0.0.1', port: server.address().port, agent: false }), 'response');
  await Promise.all(Array.from({ length: count }, () => ask().then(([response]) => response.resume())));
  await once(server.close(), 'close');
}
${Object.entries(cases)
  .map(
    ([name, [, body]]) =>
      `test('${name}', async (t) => { const { Client } = require('./${name}.cjs'); const client = new Client(); ${body} });`,
  )
  .join('\n')}`;

test('listeners on signals that a test, or the code under test, has made', async () => {
  const files = Object.fromEntries(Object.keys(cases).map((name) => [`${name}.cjs`, client]));
  const folder = project({
    ...files,
    'a.cjs': suite,
    'test/helper.cjs': 'exports.newSignal = () => new AbortController().signal;',
  });
  const { stdout, stderr } = await folder.node(
    '--expose-gc',
    '--import=abortlint/node-test',
    '--test-reporter=tap',
    'a.cjs',
  );
  const found = (text: string, outcome: string) =>
    [...text.matchAll(/(\w+)\.cjs:5:\d+ \((\S+)\)/g)].map(([, name, verdict]) => [name, `${outcome} ${verdict}`]);
  expect(Object.fromEntries([...found(stdout, 'fails'), ...found(stderr, 'warns')])).toEqual(
    Object.fromEntries(Object.entries(cases).map(([name, [expected]]) => [name, expected])),
  );
  expect(stdout).toMatch(/^# fail 4$/m);
});
