import { spawn } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { onTestFinished, type TestContext } from 'vitest';

export const repository = path.join(import.meta.dirname, '../..');

export interface Result {
  status: number | null;
  signal: NodeJS.Signals | null;
  stdout: string;
  stderr: string;
}

/** A new project with `files`, the built tracker installed, and `peers` linked in. The caller removes it. */
export function createProject(files: Record<string, string | object>, peers: string[] = []) {
  const root = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'abortlint tracker-')));
  const at = (name: string) => path.join(root, name);
  for (const [name, content] of Object.entries({ 'package.json': {}, ...files })) {
    fs.mkdirSync(path.dirname(at(name)), { recursive: true });
    fs.writeFileSync(at(name), typeof content === 'string' ? content : JSON.stringify(content));
  }
  const install = (folder: string, withBrowser = false) => {
    for (const build of ['dist/runtime-tracker', ...(withBrowser ? ['dist/esm'] : [])]) {
      fs.cpSync(path.join(repository, build), at(`${folder}/${build}`), { recursive: true });
    }
    fs.copyFileSync(path.join(repository, 'package.json'), at(`${folder}/package.json`));
  };
  install('node_modules/abortlint');
  for (const peer of peers) {
    const link = at(`node_modules/${peer}`);
    fs.mkdirSync(path.dirname(link), { recursive: true });
    fs.symlinkSync(path.join(repository, 'node_modules', peer), link);
  }

  function start(args: string[], env: NodeJS.ProcessEnv = {}, detached = false) {
    const inherited = Object.entries(process.env).filter(
      ([key]) => !/^(VITEST|ABORTLINT_|NODE_OPTIONS|FORCE_)/.test(key),
    );
    const child = spawn(process.execPath, args, {
      cwd: root,
      env: { ...Object.fromEntries(inherited), NO_COLOR: '1', ...env },
      detached,
    });
    const output = { stdout: '', stderr: '' };
    for (const name of ['stdout', 'stderr'] as const) child[name].on('data', (data) => (output[name] += data));
    const ended = new Promise<Result>((resolve) =>
      child.on('close', (status, signal) => resolve({ status, signal, ...output })),
    );
    const printed = (name: keyof typeof output, text: string) =>
      new Promise<void>((resolve, reject) => {
        const look = () => output[name].includes(text) && resolve();
        child[name].on('data', look);
        look();
        void ended.then(() => reject(new Error(`It ended before printing "${text}":\n${output.stderr}`)));
      });
    return { child, ended, printed };
  }

  return {
    root,
    at,
    install,
    start,
    node: (...args: string[]) => start(args).ended,
    read: (name: string) => fs.readFileSync(at(name), 'utf8'),
    remove: () => fs.rmSync(root, { recursive: true, force: true }),
  };
}

export type Project = ReturnType<typeof createProject>;

/** A project that lasts as long as the test. A concurrent test passes its context. */
export function project(files: Record<string, string | object>, peers: string[] = [], context?: TestContext) {
  const made = createProject(files, peers);
  (context?.onTestFinished ?? onTestFinished)(made.remove);
  return made;
}
