// Runs the user's command, and passes on to it the signals that would stop abortlint.
import os from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import spawn from 'cross-spawn';
import { startWitness } from './signal-witness.js';

export type Ending =
  /** `code` is 128 + n for a death by signal n. */
  { kind: 'ended'; code: number; interrupted: boolean } | { kind: 'not-started'; error: unknown };

const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
/** A tracked process that is stuck in a loop cannot answer a signal. */
const KILL_AT_INTERRUPT = 3;
/** `npx` and `npm run` pass on a signal that the group has had already. Nobody presses Ctrl-C twice this fast. */
const ECHO_MS = 100;
const LAST_PROCESS_POLLS = 40;

/** Runs a command on this process's streams. A signal that would stop this process goes to the command instead. */
export function runCommand(command: string, args: string[], env: NodeJS.ProcessEnv): Promise<Ending> {
  return new Promise((resolve) => {
    const child = spawn(command, args, { env, stdio: 'inherit' });
    let witness = startWitness();
    let lastSignalAt = -Infinity;
    let interrupts = 0;

    function pass(signal: NodeJS.Signals): void {
      if (performance.now() - lastSignalAt < ECHO_MS) return;
      lastSignalAt = performance.now();
      if (++interrupts >= KILL_AT_INTERRUPT) child.kill('SIGKILL');
      void witness.wasHitBy(signal).then((hasReachedCommand) => hasReachedCommand || child.kill(signal));
      witness = startWitness();
    }

    function end(ending: Ending): void {
      for (const signal of STOP_SIGNALS) process.off(signal, pass);
      witness.dismiss();
      resolve(ending);
    }

    for (const signal of STOP_SIGNALS) process.on(signal, pass);
    child.on('error', (error) => {
      // The same event tells of a signal that could not be sent.
      if (interrupts === 0) end({ kind: 'not-started', error });
    });
    child.on('exit', (code, signal) => {
      const interrupted = interrupts > 0;
      end({ kind: 'ended', code: signal ? 128 + os.constants.signals[signal] : (code ?? 0), interrupted });
    });
  });
}

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

/** After Ctrl-C, a shell or `npm run` may be gone before the processes behind it have written their last. */
export async function awaitLastProcesses(pids: number[]): Promise<void> {
  for (let poll = 0; poll < LAST_PROCESS_POLLS && pids.some(isAlive); poll++) await sleep(50);
}
