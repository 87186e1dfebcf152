#!/usr/bin/env node
// The `abortlint` command.
import { WorkerProcess } from './checker/worker-process.js';

for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error: NodeJS.ErrnoException) => {
    // A reader such as `head` may leave early. The verdict stands.
    if (error.code === 'EPIPE') return;
    if (stream === process.stdout) console.error(`abortlint: cannot write the report: ${error.message}`);
    process.exit(2);
  });
}

const argv = process.argv.slice(2);
const perform = async (): Promise<number> => (await import('./main.js')).main(argv);

// To read the arguments properly takes the rules, and a worker can load its own meanwhile. A wrong guess costs little.
const mayCheck = !argv.some((word) => /^(run|report|init|explain|help|--help|--version)$/.test(word));
const expected = argv.includes('--no-types') ? 'untyped' : 'typed';
process.exitCode = await (mayCheck ? WorkerProcess.aheadOf(expected, perform) : perform());
