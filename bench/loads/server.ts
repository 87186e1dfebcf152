// The tracker's worst case: a loopback server whose requests do nothing but add and remove one listener.
// Takes the number of requests, and prints the time that they took and the heap that is left, as JSON.
import { once } from 'node:events';
import { Agent, createServer, get } from 'node:http';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

const { gc } = globalThis;
if (!gc) throw new Error('Run this with --expose-gc.');

const shutdown = new AbortController();
const server = createServer((_, response) => {
  const stop = (): void => void response.destroy();
  shutdown.signal.addEventListener('abort', stop);
  void new Promise(setImmediate).then(() => {
    response.end('ok');
    shutdown.signal.removeEventListener('abort', stop);
  });
});
await once(server.listen(0, '127.0.0.1'), 'listening');

const { port } = server.address() as AddressInfo;
const target = { host: '127.0.0.1', port, agent: new Agent({ keepAlive: true }) };
let left = Number(process.argv[2]);

async function client(): Promise<void> {
  while (left-- > 0) await new Promise((resolve) => get(target, (response) => response.resume().on('end', resolve)));
}

const started = performance.now();
await Promise.all(Array.from({ length: 8 }, client));
const ms = performance.now() - started;

// Finalizers run between collections, and free more.
for (let round = 0; round < 3; round++) {
  await sleep(50);
  gc();
}
console.log(JSON.stringify({ ms, heap: process.memoryUsage().heapUsed }));
server.close();
server.closeAllConnections();
