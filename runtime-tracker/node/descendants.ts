// Finds the processes that a child has started in turn. Killing a shell leaves those running.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { ignoreErrors } from '../core/ignore-errors.js';

// Taken at load, before a test can fake them.
const { readdirSync, readFileSync } = fs;
const hasProc = fs.existsSync(`/proc/self/task/${process.pid}/children`);

const numbersIn = (text: string): number[] => text.match(/\d+/g)?.map(Number) ?? [];

function childrenByProc(pid: number): number[] {
  const read = (thread: string): string => readFileSync(`/proc/${pid}/task/${thread}/children`, 'utf8');
  return ignoreErrors(() => readdirSync(`/proc/${pid}/task`).map(read).flatMap(numbersIn)) ?? [];
}

/** Windows has no `ps`, and so shows none. */
function childrenByPs(): (pid: number) => number[] {
  const table = ignoreErrors(() => execFileSync('ps', ['-A', '-o', 'pid=', '-o', 'ppid='], { stdio: 'pipe' }));
  const rows = String(table).split('\n').map(numbersIn);
  return (pid) => rows.flatMap(([child = 0, parent]) => (parent === pid ? child : []));
}

export function descendantsOf(pid: number, useProc: boolean = hasProc): number[] {
  const childrenOf = useProc ? childrenByProc : childrenByPs();
  const below = (parent: number): number[] => childrenOf(parent).flatMap((child) => [child, ...below(child)]);
  return below(pid);
}

export function isAlive(pid: number): boolean {
  // In a container, nothing may ever reap an orphan that has ended.
  const ask = (): boolean =>
    hasProc ? !/\) [ZX] /.test(readFileSync(`/proc/${pid}/stat`, 'utf8')) : process.kill(pid, 0);
  return ignoreErrors(ask) ?? false;
}
