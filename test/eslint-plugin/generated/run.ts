import { setMaxListeners } from 'node:events';
import { createRequire } from 'node:module';
import path from 'node:path';
import { compileFunction } from 'node:vm';

export const numRuns = import.meta.env.MODE === 'long' ? 3000 : 80;
export const seed = Number(process.env.AGREEMENT_SEED ?? 1);

export function compile(code: string) {
  const exports = {};
  compileFunction(code, ['exports', 'require'], { filename: path.resolve('operation.cjs') })(
    exports,
    createRequire(import.meta.url),
  );
  return exports.op;
}

/**
 * Runs `op` once, and tells what it did. `choose` decides each branch, whether each step fails, and where a generator's
 * consumer stops. `onWait` is called while the operation waits for a step.
 */
export async function runOnce(op, signal: AbortSignal, choose: () => boolean, onWait = () => {}) {
  setMaxListeners(0, signal);
  let rounds = 0;
  const story: string[] = [];
  const error = new Error('failed');
  const waiting = (name: string) => {
    story.push(name);
    return Promise.resolve().then(onWait);
  };
  const world = {
    error,
    choose,
    again: () => rounds++ < 2 && choose(),
    pause: () => waiting('pause'),
    step: () => waiting('step').then(choose() ? () => Promise.reject(error) : undefined),
    start: (succeed, fail) => void waiting('start').then(choose() ? () => succeed() : () => fail()),
    soon: queueMicrotask,
    cancel: () => story.push('cancel'),
  };
  try {
    const result = await op(signal, world);
    if (result?.[Symbol.asyncIterator]) for await (const value of result) if (value && choose()) break;
    return [...story, 'succeeds'];
  } catch (thrown) {
    if (thrown !== error && thrown !== undefined) throw thrown;
    return [...story, 'fails'];
  }
}

/** Calls `run` once for every sequence of choices, and gives those sequences. */
export async function forEveryEnding(run: (choose: () => boolean) => Promise<unknown>) {
  const scripts: boolean[][] = [[]];
  for (const script of scripts) {
    const made: boolean[] = [];
    await run(() => {
      if (made.length >= script.length) scripts.push([...made, true]);
      made.push(script[made.length] ?? false);
      return made.at(-1);
    });
  }
  return scripts;
}
