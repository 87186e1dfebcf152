// Passes the tracker on to the processes that a tracked one starts. A child that is given an environment of its own,
// without the run's variable, is left alone: its parent has isolated it on purpose.
import childProcess from 'node:child_process';
import { ignoreErrors } from '../core/ignore-errors.js';
import { intercept } from '../core/intercept.js';
import { isObject } from '../core/properties.js';
import { RUN_VARIABLE } from '../node/platform.js';
import { prepareLaunch } from './preload.js';
import { SCRIPT_VARIABLE, type StatusFile } from './status.js';

/** What `spawn`, `exec`, `execFile` and `fork` all come to. */
interface Spawning {
  args: string[];
  file: string;
  envPairs: string[];
}

const replacesOptions = (script: string): boolean =>
  /\bNODE_OPTIONS=/.test(script) && !/[$%]\{?NODE_OPTIONS/.test(script);

export function watchChildren(folder: string, statusFile: StatusFile): void {
  function environmentFor(words: string[], base: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
    if (base[RUN_VARIABLE] !== folder) return base;
    const { env, problem } = prepareLaunch(words, base, folder);
    const script = words.at(-1) ?? '';
    if (problem !== undefined) statusFile.note('problems', problem);
    else if (statusFile.status.isLauncher && replacesOptions(script)) {
      statusFile.note('startedScripts', script);
      env[SCRIPT_VARIABLE] = script;
    }
    return env;
  }

  intercept(childProcess.ChildProcess.prototype, 'spawn', {
    apply(spawn, child, [options]: [Spawning]): unknown {
      ignoreErrors(() => {
        const pairs = options.envPairs.map((pair) => /^(.[^=]*)=(.*)$/s.exec(pair)?.slice(1) ?? []);
        const base = Object.fromEntries(pairs) as NodeJS.ProcessEnv;
        const env = environmentFor([options.file, ...options.args.slice(1)], base);
        options.envPairs = Object.entries(env).map((pair) => pair.join('='));
      });
      return Reflect.apply(spawn, child, [options]);
    },
  });

  /** The synchronous functions take `(command, args?, options?)`. */
  function withEnvironment(name: string, [command, ...rest]: unknown[]): unknown[] {
    const args = Array.isArray(rest[0]) ? (rest[0] as unknown[]) : undefined;
    const others = rest.filter((each) => each !== args && each !== undefined && each !== null);
    const [options = {}] = others;
    if (!isObject(options) || Array.isArray(options) || others.length > 1) return [command, ...rest];
    const { env, shell } = options as childProcess.SpawnSyncOptions;
    const words = [command, ...(args ?? [])].map(String);
    const base: NodeJS.ProcessEnv = {};
    // Node passes inherited properties on, too.
    const given = env ?? process.env;
    for (const key in given) base[key] = given[key];
    const launched = environmentFor(name === 'execSync' || shell ? ['sh', '-c', words.join(' ')] : words, base);
    if (Object.keys(launched).every((key) => launched[key] === base[key])) return [command, ...rest];
    return [command, ...(args ? [args] : []), { ...options, env: launched }];
  }

  for (const name of ['spawnSync', 'execSync', 'execFileSync']) {
    intercept(childProcess, name, {
      apply: (original, receiver, args: unknown[]): unknown =>
        Reflect.apply(original, receiver, ignoreErrors(() => withEnvironment(name, args)) ?? args),
    });
  }
}
