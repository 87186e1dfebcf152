// Reads the examples and then watches server.js run. abortlint exits with 1 when it finds errors, which here means success.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));

for (const args of [['examples'], ['run', '--', 'node', 'examples/server.js']]) {
  console.log(`\n$ abortlint ${args.join(' ')}\n`);
  const { status } = spawnSync(process.execPath, ['dist/cli/bin.js', ...args], { cwd: root, stdio: 'inherit' });
  if (status !== 1) {
    console.error(`abortlint should have found errors, but ended with ${status}.`);
    process.exitCode = 1;
  }
}
