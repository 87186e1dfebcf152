// Each request to a loopback server succeeds.
import { NodeHttpHandler } from '@smithy/node-http-handler';
import { repeat, withServer } from './repeat.mjs';

await withServer({}, async ({ protocol, hostname, port }) => {
  const handler = new NodeHttpHandler();
  const request = { protocol, hostname, port: Number(port), method: 'GET', path: '/', headers: {} };
  await repeat(async (abortSignal) => {
    const { response } = await handler.handle(request, { abortSignal });
    await response.body.toArray();
  });
  handler.destroy();
});
