// Each request to a loopback server succeeds.
import { LangfuseAPIClient } from '@langfuse/core';
import { repeat, withServer } from './repeat.mjs';

await withServer({ status: 'OK', version: '0' }, async ({ origin }) => {
  const client = new LangfuseAPIClient({
    environment: origin,
    baseUrl: origin,
    username: 'unused',
    password: 'unused',
  });
  await repeat((abortSignal) => client.health.health({}, { abortSignal }));
});
