import path from 'node:path';
import { expect, test } from 'vitest';
import { project, repository } from './project.js';

const tsc = path.join(repository, 'node_modules/typescript/bin/tsc');
const compilerOptions = { strict: true, noEmit: true, module: 'node16', target: 'es2022', types: [] };

test.concurrent("the declarations compile with no runner, and without Node's types", async (context) => {
  const use = `import { assertAbortable, findLeaks, startTask, type Leak } from 'abortlint/runtime';
    import { withAbortlint } from 'abortlint/jest';
    import 'abortlint/jest-jsdom';
    import 'abortlint/mocha';
    import 'abortlint/node-test';
    import 'abortlint/register';
    export async function use(): Promise<Leak[]> {
      await using task = startTask('job');
      await assertAbortable((signal) => signal.throwIfAborted(), { withinMs: 1 });
      new (withAbortlint(class { constructor(public config: string) {} }))('').config.length;
      return findLeaks(() => task, { accept: [{ package: 'a' }] });
    }`;
  const files = { 'a.cts': use, 'b.mts': `${use}\nimport 'abortlint/vitest';`, 'tsconfig.json': { compilerOptions } };
  expect(await project(files, [], context).node(tsc)).toMatchObject({ status: 0, stdout: '' });
});

test.concurrent("Vitest's matchers are typed", async (context) => {
  const use = `import 'abortlint/vitest';
    import { expect } from 'vitest';
    await expect(() => {}).not.toHaveNoLeaks({ graceMs: 0 });
    // @ts-expect-error -- no such option
    await expect(() => {}).toBeAbortable({ within: 1 });`;
  const files = { 'a.mts': use, 'tsconfig.json': { compilerOptions: { ...compilerOptions, skipLibCheck: true } } };
  expect(await project(files, ['vitest'], context).node(tsc)).toMatchObject({ status: 0, stdout: '' });
});
