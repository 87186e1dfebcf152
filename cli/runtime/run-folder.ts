import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import {
  OBSERVED_FILE,
  RUN_VARIABLE,
  SETTINGS_FILE,
  type Settings,
  strongestByLine,
  type RuntimeFinding,
} from '../../runtime-tracker/engine.js';
import { causeOf, UserError } from '../user-error.js';

const register = fileURLToPath(new URL('../../runtime-tracker/register.js', import.meta.url));

/** The temporary folder in which the tracked processes of one run leave their journals. */
export class RunFolder {
  readonly #path: string;

  constructor(settings: Settings) {
    try {
      this.#path = fs.mkdtempSync(path.resolve(os.tmpdir(), 'abortlint-run-'));
      fs.writeFileSync(path.join(this.#path, SETTINGS_FILE), JSON.stringify(settings));
      fs.writeFileSync(path.join(this.#path, OBSERVED_FILE), '');
    } catch (error) {
      throw new UserError(`Cannot write to the temporary folder ${os.tmpdir()}: ${causeOf(error)}.`);
    }
  }

  /** `base`, changed so that every Node process started with it is tracked. */
  environment(base: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
    // Last, since an earlier preload may be what makes this package loadable, as with Yarn's Plug'n'Play.
    const preload = `--require "${register.replace(/["\\]/g, '\\$&')}"`;
    return { ...base, NODE_OPTIONS: `${base.NODE_OPTIONS ?? ''} ${preload}`.trim(), [RUN_VARIABLE]: this.#path };
  }

  /** The id of each process that has loaded the tracker. Nothing, if the command has removed the folder. */
  processes(): number[] | undefined {
    const text = this.#read(OBSERVED_FILE);
    return text === undefined ? undefined : [...new Set(text.split('\n').filter(Boolean).map(Number))];
  }

  /** What stands now, over all processes and threads. */
  findings(): RuntimeFinding[] {
    const names = fs.existsSync(this.#path) ? fs.readdirSync(this.#path) : [];
    const journals = names.filter((name) => name.endsWith('.json'));
    return strongestByLine(journals.flatMap((name) => JSON.parse(this.#read(name) ?? '[]') as RuntimeFinding[]));
  }

  remove(): void {
    // A process that has outlived the command may be writing here.
    fs.rmSync(this.#path, { recursive: true, force: true, maxRetries: 3 });
  }

  #read(name: string): string | undefined {
    const file = path.join(this.#path, name);
    return fs.existsSync(file) ? fs.readFileSync(file, 'utf8') : undefined;
  }
}
