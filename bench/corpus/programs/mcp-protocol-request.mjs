// Each ping of a server in the same process is answered.
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { InMemoryTransport } from '@modelcontextprotocol/sdk/inMemory.js';
import { Server } from '@modelcontextprotocol/sdk/server/index.js';
import { repeat } from './repeat.mjs';

const [serverEnd, clientEnd] = InMemoryTransport.createLinkedPair();
const server = new Server({ name: 'server', version: '0' }, { capabilities: {} });
const client = new Client({ name: 'client', version: '0' });
await Promise.all([server.connect(serverEnd), client.connect(clientEnd)]);
await repeat((signal) => client.ping({ signal }));
await client.close();
