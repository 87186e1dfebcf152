import { expect, test } from 'vitest';
import { project } from '../project.js';

// Each case has a file of its own for the code under test, so that a report names the case.
const subject = `const http = require('node:http');
const pause = (ms) => new Promise((resolve) => timers.push(setTimeout(resolve, ms)));
const race = (signal, work) => new Promise((resolve, reject) => {
  const stop = () => reject(signal.reason);
  if (signal.aborted) return stop();
  signal.addEventListener('abort', stop, { once: true });
  work.then(resolve).finally(() => signal.removeEventListener('abort', stop));
});
exports.race = race;
exports.pause = pause;
exports.deaf = (signal, ms = 1e5) => race(signal, pause(ms));
exports.deafLater = (signal) => race(signal, (async () => { await turn(); await pause(1e5); })());
exports.sound = (signal) => require('node:timers/promises').setTimeout(1e5, null, { signal });
exports.backOff = (signal) => race(signal, exports.sound(signal).catch(() => pause(1e5)));
exports.cached = async (signal) => { await race(signal, turn()); pause(1e5); };
exports.get = (signal, url, passed) => race(signal, fetch(url, { signal: passed }).catch(() => {}));
exports.serve = (server) => server.on('request', () => pause(1e5));
exports.job = async (signal, ms) => { await race(signal, pause(ms)); };
exports.poll = async (signal) => { while (!signal.aborted) await pause(1e5); };
exports.leakyJob = (signal) => { signal.addEventListener('abort', () => {}); pause(150); };`;

const stop = (call: string, between = '') =>
  `const call = it.${call};\n${between}\ncontroller.abort();\nawait assert.rejects(call);`;
const warns = 'warns work-after-abort';

const cases: Record<string, [expected: string | undefined, body: string]> = {
  timer: [warns, stop('deaf(signal)')],
  later: [warns, stop('deafLater(signal)', 'await turn(); await turn();')],
  restart: [warns, stop('backOff(signal)')],
  derived: [warns, stop('deaf(AbortSignal.any([signal]))')],
  already: [warns, 'controller.abort();\nawait assert.rejects(it.deaf(signal));'],
  timeout: [warns, 'await assert.rejects(it.deaf(AbortSignal.timeout(100)));'],
  request: [warns, `const { url, asked } = await serve(it);\n${stop('get(signal, url)', 'await asked;')}`],
  polling: [warns, 'it.poll(signal);\ncontroller.abort();'],
  unused: [undefined, 'it.pause(1e5);\ncontroller.abort();'],
  sound: [undefined, stop('sound(signal)')],
  brief: [undefined, stop('deaf(signal, 20)')],
  server: [undefined, `const { url, asked } = await serve(it);\n${stop('get(signal, url, signal)', 'await asked;')}`],
  ownTimer: [undefined, stop('race(signal, new Promise((resolve) => timers.push(setTimeout(resolve, 1e5))))')],
  otherCall: [undefined, `it.pause(1e5);\n${stop('sound(signal)', 'it.pause(1e5);')}`],
  followUp: [undefined, `${stop('sound(signal)')}\nawait it.cached(shared);`],
  sameLine: [
    undefined,
    `const get = (given) => (given ? it.sound(given) : it.pause(1e5));\nconst call = get(signal);\ncontroller.abort();\nawait assert.rejects(call);\nget();`,
  ],
  finished: [undefined, 'await it.cached(signal);\ncontroller.abort();'],
  neverAborts: [undefined, 'await it.cached(AbortSignal.timeout(1e5));'],
  fakeTimers: [undefined, `t.mock.timers.enable();\n${stop('deaf(signal)')}`],
  accepted: [undefined, `acceptLeaks({ function: 'pause' });\n${stop('deaf(signal)')}`],
  shortJob: [undefined, 'it.job(shared, 300);'],
  longJob: ['warns leaked', 'it.job(shared, 1e5);'],
  leakyJob: ['fails leaked', 'it.leakyJob(shared);'],
};

const suite = `const assert = require('node:assert');
const { once } = require('node:events');
const http = require('node:http');
const { after, test } = require('node:test');
const { acceptLeaks } = require('abortlint/runtime');
globalThis.turn = require('node:timers/promises').setImmediate;
globalThis.timers = [];
const servers = [];
const { signal: shared } = new AbortController();
after(() => { timers.forEach(clearTimeout); for (const server of servers) server.close().closeAllConnections(); });
async function serve(it) {
  const server = it.serve(http.createServer()).listen(0, '127.0.0.1');
  servers.push(server);
  await once(server, 'listening');
  return { url: 'http://127.0.0.1:' + server.address().port, asked: once(server, 'request') };
}
${Object.entries(cases)
  .map(
    ([name, [, body]]) => `test('${name}', async (t) => {
      const it = require('./${name}.cjs'), controller = new AbortController(), { signal } = controller;
      ${body}
    });`,
  )
  .join('\n')}`;

test('work that outlasts an abort is a warning, and work that outlasts its test may still use its listener', async () => {
  const files = Object.fromEntries(Object.keys(cases).map((name) => [`${name}.cjs`, subject]));
  const folder = project({ ...files, 'a.cjs': suite });
  const { stdout, stderr } = await folder.node('--import=abortlint/node-test', '--test-reporter=tap', 'a.cjs');
  const found = (text: string, outcome: string) =>
    [...text.matchAll(/(\w+)\.cjs:\d+:\d+ \((\S+)\)$/gm)].map(([, name, verdict]) => [name, `${outcome} ${verdict}`]);
  expect(Object.fromEntries([...found(stdout, 'fails'), ...found(stderr, 'warns')])).toEqual(
    Object.fromEntries(Object.entries(cases).map(([name, [expected]]) => [name, expected])),
  );
  expect(stdout).toMatch(/^# fail 1$/m);
  expect(stderr).toMatch(
    /timer\.cjs:2:\d+ .*\n +This line started a 100000 ms timer, which was left to run for \d+ ms after the abort\..*\n +Task: timer\n +Aborted at a\.cjs:21:/,
  );
  expect(stderr).toMatch(/restart\.cjs:2:.*\n.* after the test had aborted its signal/);
});
