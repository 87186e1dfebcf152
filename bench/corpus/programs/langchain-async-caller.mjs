// Each call of a local function succeeds.
import { AsyncCaller } from '@langchain/core/utils/async_caller';
import { repeat } from './repeat.mjs';

const caller = new AsyncCaller({});
await repeat((signal) => caller.callWithOptions({ signal }, async () => 1));
