// Each request to a loopback server succeeds.
import { FetchHttpHandler } from '@smithy/fetch-http-handler';
import { repeat, withServer } from './repeat.mjs';

// Node's Request leaves listeners of its own until a collection. Without them, the count is the package's alone.
globalThis.Request = class extends Request {
  constructor(url, init) {
    super(url, { ...init, signal: undefined });
  }
};

await withServer({}, async ({ protocol, hostname, port }) => {
  const handler = new FetchHttpHandler();
  const request = { protocol, hostname, port: Number(port), method: 'GET', path: '/', headers: {} };
  await repeat(async (abortSignal) => {
    const { response } = await handler.handle(request, { abortSignal });
    await new Response(response.body).text();
  });
  handler.destroy();
});
