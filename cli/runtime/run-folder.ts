// The temporary folder in which the tracked processes of one run leave their findings and their status.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import {
  JOURNAL_EXTENSION,
  prepareLaunch,
  SETTINGS_FILE,
  STAND_IN_FILE,
  standInScript,
  STATUS_EXTENSION,
  strongestByLine,
  type Launch,
  type RuntimeFinding,
  type Settings,
  type Status,
} from '../../runtime-tracker/engine.js';
import { causeOf, UserError } from '../user-error.js';

export class RunFolder {
  readonly #path: string;

  constructor(settings: Settings) {
    try {
      this.#path = fs.mkdtempSync(path.resolve(os.tmpdir(), 'abortlint-run-'));
      fs.writeFileSync(path.join(this.#path, SETTINGS_FILE), JSON.stringify(settings));
      const standIn = path.join(this.#path, STAND_IN_FILE);
      fs.mkdirSync(path.dirname(standIn));
      fs.writeFileSync(standIn, standInScript(this.#path), { mode: 0o755 });
    } catch (error) {
      throw new UserError(`Cannot write to the temporary folder ${os.tmpdir()}: ${causeOf(error)}.`);
    }
  }

  /** How to start a command so that every Node process in it is tracked. */
  launch(words: string[]): Launch {
    return prepareLaunch(words, process.env, this.#path);
  }

  /** The status of each thread that has loaded the tracker. Nothing, if the command has removed the folder. */
  statuses(): Status[] | undefined {
    return this.#readAll(STATUS_EXTENSION) as Status[] | undefined;
  }

  /** What stands now, over all processes and threads. */
  findings(): RuntimeFinding[] {
    return strongestByLine((this.#readAll(JOURNAL_EXTENSION)?.flat() ?? []) as RuntimeFinding[]);
  }

  remove(): void {
    // A process that has outlived the command may be writing here.
    fs.rmSync(this.#path, { recursive: true, force: true, maxRetries: 3 });
  }

  #readAll(extension: string): unknown[] | undefined {
    try {
      const names = fs.readdirSync(this.#path).filter((name) => name.endsWith(extension));
      return names.map((name) => JSON.parse(fs.readFileSync(path.join(this.#path, name), 'utf8')) as unknown);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
      throw error;
    }
  }
}
