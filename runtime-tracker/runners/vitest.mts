// `abortlint/vitest`: a set-up file that makes each test a task. Vitest gives this one file to Node and to a browser.
// eslint-disable-next-line @typescript-eslint/no-restricted-imports -- only Vitest loads this file
import * as vitest from 'vitest';
import type { AbortableOptions, LeakOptions } from '../api.js';
import type * as Adapter from './vitest-node.js';

declare module 'vitest' {
  interface Matchers {
    /** `assertNoLeaks` for the function given to `expect`. It must be awaited. */
    toHaveNoLeaks(options?: LeakOptions): Promise<void>;
    /** `assertAbortable` for the function given to `expect`. It must be awaited. */
    toBeAbortable(options?: AbortableOptions): Promise<void>;
  }
}

/** A name that is not written out is one that Vite does not try to resolve, or to bundle for the wrong platform. */
const load = (name: string): Promise<unknown> => import(/* @vite-ignore */ name);

const isBrowser = '__vitest_browser_runner__' in globalThis;
const adapter = await load(
  isBrowser ? new URL('../../esm/browser/vitest.js', import.meta.url).href : './vitest-node.js',
);
await (adapter as typeof Adapter).setUpVitest(vitest, load);
