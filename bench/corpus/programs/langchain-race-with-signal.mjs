// Each run of a local chain succeeds.
import { RunnableLambda } from '@langchain/core/runnables';
import { repeat } from './repeat.mjs';

const chain = RunnableLambda.from((n) => n + 1).pipe((n) => n * 2);
await repeat((signal) => chain.invoke(1, { signal }));
