// The Vitest adapter in browser mode.
import { trackSuite } from '../runners/suite.js';
import { changedRunnerError } from '../runners/supported.js';
import { watchVitest, type Vitest } from '../runners/vitest-hooks.js';
import { browserFiles, serveFrom } from './files.js';
import { useBrowser } from './platform.js';

/** What Vitest keeps in the page. Its public module for this has another name in each major version. */
interface RunnerState {
  config?: { root?: string };
  cdp?: { send(method: string): Promise<unknown> };
}

/** Chromium can be told to collect garbage through its DevTools protocol, if the provider gives access to that. */
async function findCollector({ cdp }: RunnerState): Promise<(() => Promise<unknown>) | undefined> {
  try {
    await cdp?.send('HeapProfiler.enable');
    return cdp && (() => cdp.send('HeapProfiler.collectGarbage'));
  } catch {
    return undefined;
  }
}

export async function setUpVitest(vitest: Vitest): Promise<void> {
  const state = Reflect.get(globalThis, '__vitest_browser_runner__') as RunnerState;
  const root = state.config?.root;
  if (root === undefined) throw changedRunnerError('vitest', "the project's folder cannot be found");
  serveFrom(root);
  const origin = browserFiles.cwd();
  const [collector] = await Promise.all([findCollector(state), browserFiles.load(`${origin}/package.json`)]);
  useBrowser(collector);
  watchVitest(vitest, trackSuite('vitest'), {
    fileOf: (path) => browserFiles.fromUrl(`${origin}/@fs${encodeURI(path.replace(/^\/?/, '/'))}`),
    onBegin: (_, tracked) => {
      tracked.enter();
    },
  });
}
