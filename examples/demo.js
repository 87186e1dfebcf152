// Reads the examples, watches server.js run, and checks that export.js stops. Each step ends with 1 when it finds a
// fault, which here means success.
import { spawnSync } from 'node:child_process';

const cli = '../dist/cli/bin.js';
const steps = {
  abortlint: [cli],
  'abortlint run -- node server.js': [cli, 'run', '--', 'node', 'server.js'],
  'node check-export.js': ['check-export.js'],
};

for (const [command, args] of Object.entries(steps)) {
  console.log(`\nexamples$ ${command}\n`);
  const { status } = spawnSync(process.execPath, args, { cwd: import.meta.dirname, stdio: 'inherit' });
  if (status !== 1) {
    console.error(`That should have found a fault, but ended with ${status}.`);
    process.exitCode = 1;
  }
}
