// The entry of the process that parses and lints. It is a process of its own because code that is nested deeply
// enough overflows the parser's native stack, which kills a process without an exception, threads and all.
import { checkJob } from './check-job.js';
import { useUnsavedTexts } from '../files/source-file.js';
import type { Reply, Request } from './protocol.js';

/** Resolves once the replies have left, so that a crash cannot take them along. */
function send(replies: Reply[]): Promise<void> {
  return new Promise((resolve) => {
    process.send?.(replies, undefined, undefined, (error) => {
      if (error) process.exit();
      resolve();
    });
  });
}

async function serve({ job, setup, toRepair }: Request): Promise<void> {
  useUnsavedTexts(setup.unsaved);
  const replies = toRepair ? (await import('./repair-job.js')).repairJob(job, toRepair, setup) : checkJob(job, setup);
  const held: Reply[] = [];
  for await (const reply of replies) {
    if (job.isBatch) held.push(reply);
    else await send([reply]);
  }
  await send([...held, { kind: 'done' }]);
}

process.on('message', (request: Request) => void serve(request));

// The main process is still looking for files, and TypeScript takes about as long to load.
if (process.argv[2] === 'typed') void import('../project/types/typed-project.js');
