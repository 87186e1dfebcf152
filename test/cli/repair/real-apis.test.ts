import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { repaired } from './repaired.js';

// Repaired calls of real APIs, in a process of their own, where an `error` event with no listener would be fatal.

const work = `import { exec, spawn } from 'node:child_process';
import { once } from 'node:events';
import http from 'node:http';
import { createInterface } from 'node:readline';
import { PassThrough } from 'node:stream';

const idle = ['-e', 'setTimeout(() => {}, 150)'];

export const spawned = (signal) => new Promise((resolve) => {
  spawn(process.execPath, idle).on('close', resolve);
});

export async function awaited(signal) {
  const child = spawn(process.execPath, idle);
  const [code] = await once(child, 'close');
  return code;
}

export const executed = (signal) => new Promise((resolve, reject) => {
  exec('sleep 0.15', (error) => (error ? reject(error) : resolve(0)));
});

export const requested = (signal, port) => new Promise((resolve) => {
  http.get(\`http://127.0.0.1:\${port}/\`, (response) => response.resume().on('end', () => resolve(0)));
});

export async function read(signal) {
  const input = new PassThrough();
  input.write('one\\n');
  setTimeout(() => input.end('two\\n'), 150);
  let left = 2;
  for await (const line of createInterface({ input })) left -= Number(line !== '');
  return left;
}

export async function timed(signal, port) {
  setTimeout(gc, 10);
  return await fetch(\`http://127.0.0.1:\${port}/never\`, { signal: AbortSignal.timeout(200) });
}
`;

const driver = `import { once } from 'node:events';
import http from 'node:http';
import * as work from './work.js';

const server = http.createServer(({ url }, response) => url === '/' && setTimeout(() => response.end(), 150));
await once(server.listen(0, '127.0.0.1'), 'listening');
const outcomesOf = (run) => Promise.all(['never', 'before', 'during'].map((moment) => {
  const controller = new AbortController();
  if (moment === 'before') controller.abort();
  const outcome = run(controller.signal, server.address().port).catch(({ name }) => name);
  if (moment === 'during') setImmediate(() => controller.abort());
  return outcome;
}));
const all = await Promise.all(Object.entries(work).map(async ([name, run]) => [name, await outcomesOf(run)]));
console.log(JSON.stringify(Object.fromEntries(all)));
process.exit();
`;

test('an abort rejects each of them, and with no abort they end as they did', { timeout: 30_000 }, async () => {
  const { at, findings } = await repaired(
    { 'work.js': work, 'driver.mjs': driver, 'package.json': { type: 'module' } },
    { types: false },
  );
  const { stdout } = await promisify(execFile)(process.execPath, ['--expose-gc', at('driver.mjs')], {
    timeout: 20_000,
  });
  const aborts = ['AbortError', 'AbortError'];
  expect(JSON.parse(stdout)).toEqual({
    ...Object.fromEntries(
      ['spawned', 'awaited', 'executed', 'requested', 'read'].map((name) => [name, [0, ...aborts]]),
    ),
    timed: ['TimeoutError', ...aborts],
  });
  expect(findings('work.js')).toEqual([]);
});
