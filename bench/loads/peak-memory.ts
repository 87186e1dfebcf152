// Preloaded into each process of a run. It leaves the process's peak memory in a file of $PEAKS_FOLDER.
import fs from 'node:fs';
import path from 'node:path';
import { isMainThread } from 'node:worker_threads';

const file = path.join(process.env.PEAKS_FOLDER ?? '.', String(process.pid));

function record(): void {
  fs.writeFileSync(file, String(process.resourceUsage().maxRSS * 1024));
}

if (isMainThread) {
  // An empty file shows a process that never got to tell.
  fs.writeFileSync(file, '');
  process.on('exit', record);
  // This is how the CLI ends its workers.
  process.once('SIGTERM', () => {
    record();
    process.kill(process.pid, 'SIGTERM');
  });
}
