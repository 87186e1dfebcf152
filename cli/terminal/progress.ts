// The line that shows how far a long check has come.

export interface Progress {
  /** Counts one more file as done. */
  advance: () => void;
  /** Wipes the line. */
  stop: () => void;
}

interface Terminal {
  isTTY?: boolean;
  write(text: string): unknown;
}

const quietFor = 1000;
const redrawEvery = 200;
const wipe = '\r\x1b[K';

/** Shows a line of progress once the work has taken a second, and only on a terminal. */
export function startProgress(total: number, terminal: Terminal, env: NodeJS.ProcessEnv = process.env): Progress {
  let [done, elapsed] = [0, 0];
  const draw = (): void => {
    elapsed += redrawEvery;
    if (elapsed >= quietFor)
      terminal.write(`${wipe}Checked ${done} of ${total} files (${Math.floor(elapsed / 1000)} s)`);
  };
  const timer = terminal.isTTY && env.TERM !== 'dumb' ? setInterval(draw, redrawEvery) : undefined;
  return {
    advance() {
      done++;
    },
    stop() {
      clearInterval(timer);
      if (elapsed >= quietFor) terminal.write(wipe);
    },
  };
}
