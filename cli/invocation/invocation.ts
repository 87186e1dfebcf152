import path from 'node:path';
import { parseSettings, SettingsError, type Settings } from '../../eslint-plugin/engine.js';
import { readJson } from '../files/json-file.js';
import { foldersUpFrom, relativePath } from '../files/paths.js';
import { textIfReadable } from '../files/source-file.js';
import { UserError } from '../user-error.js';
import type { CommandRequest } from './arguments.js';
import { selectRules, type RuleSelection } from './rule-selection.js';

/** All that a command is given. */
export interface Invocation extends Omit<CommandRequest, 'kind'> {
  cwd: string;
  settings: Settings;
  /** The folder of the package.json that holds the settings. Paths in them start here. */
  settingsFolder: string;
  rules: RuleSelection;
}

/** The `"abortlint"` of the nearest package.json that has one, so that a workspace's root can speak for its packages. */
function findSettings(cwd: string): { file: string; value: unknown } | undefined {
  for (const folder of foldersUpFrom(cwd)) {
    const file = path.join(folder, 'package.json');
    // A broken one that has nothing to say to us is no reason to stop.
    if (!textIfReadable(file)?.includes('"abortlint"')) continue;
    const manifest = readJson(file, relativePath(cwd, file));
    if (typeof manifest === 'object' && manifest !== null && 'abortlint' in manifest)
      return { file, value: manifest.abortlint };
  }
  return undefined;
}

export function configure({ command, operands, options }: CommandRequest, cwd: string): Invocation {
  const { file, value } = findSettings(cwd) ?? { file: path.join(cwd, 'package.json'), value: {} };
  const where = `${relativePath(cwd, file)}: abortlint`;
  try {
    const settings = parseSettings(value, where);
    const rules = selectRules(options, settings.rules, `${where}.rules`);
    return { command, operands, options, cwd, settings, settingsFolder: path.dirname(file), rules };
  } catch (error) {
    throw error instanceof SettingsError ? new UserError(error.message) : error;
  }
}
