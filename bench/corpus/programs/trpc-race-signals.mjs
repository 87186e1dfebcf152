// Each query of a loopback server succeeds.
import { createTRPCUntypedClient, httpLink } from '@trpc/client';
import { repeat, withServer } from './repeat.mjs';

await withServer({ result: { data: 'ok' } }, async ({ origin }) => {
  const client = createTRPCUntypedClient({ links: [httpLink({ url: origin })] });
  await repeat((signal) => client.query('ping', undefined, { signal }));
});
