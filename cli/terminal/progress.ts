// Says how far a long check has come: on one line of a terminal, and elsewhere in a line now and then.

export interface Progress {
  /** Counts a file as done, once however often it is checked. */
  advance: (file: string) => void;
  /** Wipes a terminal's line. */
  stop: () => void;
}

interface Output {
  isTTY?: boolean;
  write(text: string): unknown;
}

const wipe = '\r\x1b[K';

/** In milliseconds. A log keeps every line, so it gets few. */
const pace = { terminal: { quietFor: 1000, every: 200 }, log: { quietFor: 10_000, every: 10_000 } };

/** A hook that checks a few files stays silent, however busy the machine is. */
const fewestFilesToLog = 100;

export function startProgress(total: number, output: Output, env: NodeJS.ProcessEnv = process.env): Progress {
  const isTerminal = output.isTTY === true && env.TERM !== 'dumb';
  const { quietFor, every } = isTerminal ? pace.terminal : pace.log;
  const done = new Set<string>();
  let elapsed = 0;
  const show = (): void => {
    elapsed += every;
    const count = `${done.size} of ${total} files (${Math.floor(elapsed / 1000)} s)`;
    if (elapsed >= quietFor) output.write(isTerminal ? `${wipe}Checked ${count}` : `abortlint: checked ${count}\n`);
  };
  const timer = isTerminal || total >= fewestFilesToLog ? setInterval(show, every) : undefined;
  return {
    advance(file) {
      done.add(file);
    },
    stop() {
      clearInterval(timer);
      if (isTerminal && elapsed >= quietFor) output.write(wipe);
    },
  };
}
