import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { scratch } from '../../../cli/scratch.js';
import { pathOf } from '../../../docs/pages.js';

const wait = `export function wait(signal: AbortSignal) {
  return new Promise((done) => {
    setTimeout(done, 5);
    signal.addEventListener('abort', done);
  });
}`;

function leakWith(caller: string) {
  const { root } = scratch({
    'package.json': { private: true },
    'tsconfig.json': { compilerOptions: { strict: true, module: 'preserve', target: 'es2022', types: [] } },
    'wait.ts': wait,
    'step.ts':
      "import { wait } from './wait';\nexport const step = (options: { signal: AbortSignal }) => wait(options.signal);",
    'main.ts': `import { step } from './step';\n${caller}`,
  });
  const command = [pathOf('dist/cli/bin.js'), '--rule', 'no-leaked-listener', '--include-harmless', '--format', 'json'];
  const { findings } = JSON.parse(spawnSync(process.execPath, command, { cwd: root, encoding: 'utf8' }).stdout);
  expect(findings).toHaveLength(1);
  return findings[0];
}

test('says where a long-lived signal is made', () => {
  const leak = leakWith(
    'const shutdown = new AbortController();\nexport const handle = () => step({ signal: shutdown.signal });',
  );
  expect(leak.severity).toBe('error');
  expect(leak.related.at(-1)).toMatchObject({
    file: 'main.ts',
    line: 2,
    message: expect.stringContaining('made here'),
  });
});

test('is harmless where every caller makes a signal for the call', () => {
  const leak = leakWith('export const handle = () => step({ signal: new AbortController().signal });');
  expect(leak).toMatchObject({ severity: 'warning', harmless: expect.stringContaining('nothing piles up') });
});

test.each([
  'export async function handle() { const { signal } = new AbortController(); for (;;) await step({ signal }); }',
  'export const handle = () => step({ signal: new AbortController().signal });\nregister([step], shutdown.signal);',
])('stays an error with %s', (caller) => {
  expect(leakWith(caller).severity).toBe('error');
});
