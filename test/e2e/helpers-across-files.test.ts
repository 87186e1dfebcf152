import { expect, it } from 'vitest';
import { project } from './abortlint.js';

const files = {
  'tsconfig.json': { compilerOptions: { strict: true, target: 'esnext', module: 'preserve', types: [] } },
  'listen.ts': `export function listen({ until }: { until: AbortSignal }, run: () => void) {
  until.addEventListener('abort', run);
  return { stop: () => until.removeEventListener('abort', run) };
}
export function follow(parent: AbortSignal, child: AbortController) {
  parent.addEventListener('abort', () => child.abort(parent.reason));
}`,
  'index.ts': "export * from './listen';",
  'jobs.ts': `import { follow, listen } from './index';
export async function dropped(work: Promise<void>, shutdown: AbortSignal) {
  listen({ until: shutdown }, console.log);
  await work;
}
export async function followed(work: (signal: AbortSignal) => Promise<void>, shutdown: AbortSignal) {
  const own = new AbortController();
  follow(shutdown, own);
  await work(own.signal);
}
export async function stopped(work: Promise<void>, shutdown: AbortSignal) {
  const { stop } = listen({ until: shutdown }, console.log);
  await work.finally(stop);
}
export async function shortLived(work: Promise<void>) {
  listen({ until: new AbortController().signal }, console.log);
  await work;
}`,
};

it('a helper in another file gives its callers the finding, where there are types', () => {
  const { json } = project(files);
  const { findings, places } = json('--rule', 'no-leaked-listener');
  expect(places).toEqual(['jobs.ts:3', 'jobs.ts:8']);
  expect(findings[0].message).toContain('until you call `stop()` on its result');
  expect(json('--rule', 'no-leaked-listener', '--no-types').places).toEqual([]);
});

it.each([
  ['nothing but itself calls', '', ['retry.ts:4']],
  ['another file calls with a signal', "get('/a', { signal: AbortSignal.abort() }, 3);", ['retry.ts:4']],
  ['another file calls with no signal', "get('/a', { method: 'PUT' }, 3);", []],
])('an exported retry that %s', (_, call, places) => {
  const { json } = project({
    'tsconfig.json': files['tsconfig.json'],
    'retry.ts': `export async function get(url: string, init: RequestInit, left: number): Promise<Response> {
  try {
    return await fetch(url, init);
  } catch (error) {
    if (left === 0) throw error;
    return get(url, init, left - 1);
  }
}`,
    'main.ts': call && `import { get } from './retry';\n${call}`,
  });
  expect(json('--rule', 'no-swallowed-abort').places).toEqual(places);
});
