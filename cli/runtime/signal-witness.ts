// Tells a signal that was sent to this process alone from one that was sent to its whole group, as Ctrl-C is. The
// command has had the second kind already, and many programs take a repeat for "quit at once". Node does not say who
// sent a signal, so an idle process in the same group stands witness: it dies of a signal to the group.
import { spawn } from 'node:child_process';
import { isatty } from 'node:tty';

export interface Witness {
  /** Ends the witness, and resolves to whether `signal` had reached it. */
  wasHitBy(signal: NodeJS.Signals): Promise<boolean>;
  dismiss(): void;
}

/** Where there is no witness, only Ctrl-C at a console is taken to reach the group. */
const guess = (signal: NodeJS.Signals): boolean => signal === 'SIGINT' && (process.platform === 'win32' || isatty(0));

export function startWitness(): Witness {
  const witness = process.platform === 'win32' ? undefined : spawn('cat', { stdio: ['pipe', 'ignore', 'ignore'] });
  const fate = new Promise<NodeJS.Signals | null | 'absent'>((resolve) => {
    if (!witness) resolve('absent');
    witness?.on('error', resolve.bind(undefined, 'absent')).on('exit', (_, signal) => {
      resolve(signal);
    });
  });
  // `cat` ends with its input, so it never outlives this process.
  const dismiss = (): void => void witness?.stdin.destroy();
  return {
    dismiss,
    async wasHitBy(signal) {
      dismiss();
      const diedOf = await fate;
      return diedOf === 'absent' ? guess(signal) : diedOf === signal;
    },
  };
}
