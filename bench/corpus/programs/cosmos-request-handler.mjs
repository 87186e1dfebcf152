// Each read from a loopback server succeeds.
import { CosmosClient } from '@azure/cosmos';
import { repeat, withServer } from './repeat.mjs';

await withServer({ id: 'db' }, async ({ origin }) => {
  const client = new CosmosClient({
    endpoint: origin,
    key: btoa('unused'),
    connectionPolicy: {
      enableEndpointDiscovery: false,
      enableBackgroundEndpointRefreshing: false,
      enablePartitionLevelFailover: false,
      enablePartitionLevelCircuitBreaker: false,
    },
  });
  await repeat((abortSignal) => client.database('db').read({ abortSignal }));
  client.dispose();
});
