import fs from 'node:fs';
import path from 'node:path';
import { writeJson } from '../harness/folders.js';
import { installProject } from '../harness/packages.js';
import { node } from '../harness/processes.js';
import { compare, seconds, summarize } from '../harness/timing.js';

/** It publishes its Vitest suite with its source. Its tests are short, so the cost for each test and file shows. */
const subject = 'zod@4.1.12';

/** The Vitest adapter's cost on a suite that has nothing to do with signals. */
export function* suite(scratch: string): Generator<string> {
  installProject(scratch, [subject, 'vitest@4.1.12']);
  fs.cpSync(path.join(scratch, 'node_modules/zod/src/v3'), path.join(scratch, 'v3'), { recursive: true });
  writeJson(path.join(scratch, 'tsconfig.json'), {});

  let passed: string | undefined;
  const time = (setupFiles: string[]): number => {
    fs.writeFileSync(
      path.join(scratch, 'vitest.config.js'),
      `export default ${JSON.stringify({ test: { setupFiles } })}`,
    );
    const { ms, stdout } = node(['node_modules/vitest/vitest.mjs', 'run', '--reporter=dot'], { cwd: scratch });
    passed = /Tests +(\d+) passed/.exec(stdout)?.[1];
    if (passed === undefined) throw new Error(`Vitest ran no test.\n${stdout}`);
    return ms;
  };
  const { first, second, ratios } = compare(
    5,
    () => time(['abortlint/vitest']),
    () => time([]),
  );
  yield `${passed ?? ''} tests of ${subject}: ${seconds(second)}`;
  yield `with abortlint/vitest: ${seconds(first)}, ${summarize(ratios, ' times as long')}`;
}
