// The entry of the process that parses and lints. It is a process of its own because code that is nested deeply
// enough overflows the parser's native stack, which kills a process without an exception, threads and all.
import { checkJob } from './check-job.js';
import type { Reply, Request } from './protocol.js';

/** Resolves once the reply has left, so that a crash cannot take it along. */
function send(reply: Reply): Promise<void> {
  return new Promise((resolve) => {
    process.send?.(reply, undefined, undefined, (error) => {
      if (error) process.exit();
      resolve();
    });
  });
}

async function serve({ job, setup }: Request): Promise<void> {
  for await (const reply of checkJob(job, setup)) await send(reply);
  await send({ kind: 'done' });
}

process.on('message', (request: Request) => void serve(request));
