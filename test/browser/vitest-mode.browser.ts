import { expect, test } from 'vitest';
import { project } from '../runtime-tracker/project.js';
import { COMMON, commonTests, expectOutcomes, fromJestJson } from '../runtime-tracker/runners/suite.js';
import { launchOptions } from './chromium.js';

/** Its leak is on line 2, though not in the code that Vite serves. */
const subject = `const [a, b] = [1, 2]; export function subscribe(signal: AbortSignal): void {
  signal.addEventListener('abort', () => {});
}
export const delay = (ms: number) => new Promise((resolve) => setTimeout(resolve, ms));
export async function hold(ms: number, signal: AbortSignal) {
  const stop = () => {};
  signal.addEventListener('abort', stop);
  await delay(ms);
  signal.removeEventListener('abort', stop);
}
export const ignore = () => setTimeout(() => {}, 1e5);
export const openPool = (signal: AbortSignal) => signal.addEventListener('abort', () => {});`;

const suite = `import { afterEach, beforeEach, describe, expect, it } from 'vitest';
import { acceptLeaks, findLeaks } from 'abortlint/runtime';
import { delay, hold, ignore, openPool, subscribe } from './subject.ts';
${commonTests}
it('passes with what package.json accepts', () => openPool(signal));
it("passes on its context's signal", (context) => subscribe(context.signal));
it('passes the matchers', () => expect(subscribe).not.toHaveNoLeaks());
const withPool = it.extend({ pool: [async ({}, use) => use(await delay(1).then(() => subscribe(signal))), { scope: 'file' }] });
withPool('passes as the first to use a fixture of the file', ({ pool }) => {});
describe.concurrent('side by side', () => {
  it('passes while its neighbour holds a listener', () => delay(20));
  it('passes after a long hold', () => hold(400, signal));
});`;

test("the adapter works in Vitest's browser mode", async () => {
  const config = `import { playwright } from '@vitest/browser-playwright';
    const provider = playwright({ launchOptions: ${JSON.stringify(launchOptions())} });
    const browser = { enabled: true, headless: true, screenshotFailures: false, provider, instances: [{ browser: 'chromium' }] };
    export default { test: { setupFiles: ['abortlint/vitest'], browser }, server: { fs: { strict: false } } };`;
  const files = {
    'package.json': { abortlint: { accept: [{ file: 'subject.ts', function: 'openPool' }] } },
    'vitest.config.mjs': config,
    'subject.ts': subject,
    'a.test.ts': suite,
  };
  const folder = project(files, ['vitest', '@vitest/browser-playwright']);
  folder.install('node_modules/abortlint', true);
  const { stdout, stderr } = await folder.node(
    'node_modules/vitest/vitest.mjs',
    'run',
    '--reporter=default',
    '--reporter=json',
    '--outputFile=out',
  );
  expectOutcomes(fromJestJson(folder.read('out').replaceAll('subject.ts', 'subject.cjs')), COMMON + 6);
  const output = stdout + stderr;
  expect(output).toContain('abortlint warning: subject.ts:2:10 (latent)');
  expect(output).toContain('started while');
  expect(output).toMatch(/ 2\| +signal\.addEventListener.*\n +\| +\^/);
});
