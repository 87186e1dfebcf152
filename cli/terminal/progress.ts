// Says how far a long run has come: on one line of a terminal, and elsewhere in a line now and then.

export interface Progress {
  /** Counts a file as done, once however often it is checked. */
  advance: (file: string) => void;
  /** Wipes a terminal's line. */
  stop: () => void;
}

interface Task {
  /** What has been done to the files so far, such as "checked". */
  verb: string;
  total: number;
  /** How many files the command was given, if the task is about only some of them. */
  given?: number;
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

export function startProgress(
  { verb, total, given = total }: Task,
  output: Output,
  env: NodeJS.ProcessEnv = process.env,
): Progress {
  const isTerminal = output.isTTY === true && env.TERM !== 'dumb';
  const { quietFor, every } = isTerminal ? pace.terminal : pace.log;
  const done = new Set<string>();
  let elapsed = 0;
  const show = (): void => {
    elapsed += every;
    const count = `${verb} ${done.size} of ${total} files (${Math.floor(elapsed / 1000)} s)`;
    if (elapsed >= quietFor)
      output.write(isTerminal ? wipe + count.replace(/^./, (first) => first.toUpperCase()) : `abortlint: ${count}\n`);
  };
  const timer = isTerminal || given >= fewestFilesToLog ? setInterval(show, every) : undefined;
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
