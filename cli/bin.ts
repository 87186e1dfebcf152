#!/usr/bin/env node
// The `abortlint` command.
import { main } from './main.js';

for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error: NodeJS.ErrnoException) => {
    // A reader such as `head` may leave early. The verdict stands.
    if (error.code === 'EPIPE') return;
    if (stream === process.stdout) console.error(`abortlint: cannot write the report: ${error.message}`);
    process.exit(2);
  });
}

process.exitCode = await main(process.argv.slice(2));
