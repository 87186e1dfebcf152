// What the programs in corpus/programs share. It is copied next to each, so it imports nothing but Node.
import { getEventListeners, once, setMaxListeners } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

/** Lives as long as the process, like a real shutdown signal. */
export const shutdown = new AbortController();

/** Runs an operation twenty times on one signal, and prints how many listeners that left. */
export async function repeat(operation: (signal: AbortSignal) => unknown): Promise<void> {
  const { signal } = shutdown;
  setMaxListeners(0, signal);
  for (let round = 0; round < 20; round++) await operation(signal);
  await sleep(50);
  console.log(`listeners=${getEventListeners(signal, 'abort').length}`);
}

/** Calls `use` with the address of a loopback server that answers every request with `body`. */
export async function withServer(body: object, use: (url: URL) => Promise<void>): Promise<void> {
  const server = createServer((request, response) => {
    request.resume().on('end', () => response.setHeader('content-type', 'application/json').end(JSON.stringify(body)));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  try {
    await use(new URL(`http://127.0.0.1:${(server.address() as AddressInfo).port}`));
  } finally {
    server.close();
    server.closeAllConnections();
  }
}
