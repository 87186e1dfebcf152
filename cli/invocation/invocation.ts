// Joins the command line with the settings.
import path from 'node:path';
import type { Settings } from '../../eslint-plugin/engine.js';
import { workRule } from '../catalogue.js';
import { foldersUpFrom, statOf } from '../files/paths.js';
import { UserError } from '../user-error.js';
import type { CommandRequest } from './arguments.js';
import { selectRules, type RuleSelection } from './rule-selection.js';
import { SettingsTree } from './settings-tree.js';

/** All that a command is given. */
export interface Invocation extends Omit<CommandRequest, 'kind'> {
  cwd: string;
  /** Those of the working folder. A file may have others, which `settingsTree` gives. */
  settings: Settings;
  /** The folder of the package.json that holds the settings, or would. Paths in them start here. */
  settingsFolder: string;
  settingsTree: SettingsTree;
  rules: RuleSelection;
}

export function configure({ command, operands, options }: CommandRequest, cwd: string): Invocation {
  const settingsTree = new SettingsTree(cwd);
  const { settings } = settingsTree.effectiveIn(cwd);
  const settingsFolder =
    settingsTree.levelOf(cwd)?.folder ??
    foldersUpFrom(cwd).find((each) => statOf(path.join(each, 'package.json'))) ??
    cwd;
  const rules = selectRules(options, settings.rules);
  if (command === 'check' && rules.only?.every((name) => name === workRule))
    throw new UserError(`Only a run can see ${workRule}, as in: abortlint run --rule ${workRule} -- npm test`);
  return { command, operands, options, cwd, settings, settingsFolder, settingsTree, rules };
}
