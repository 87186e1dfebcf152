// Which rules and settings hold for which file, in a form that can be sent to a worker.
import path from 'node:path';
import type { Settings } from '../../eslint-plugin/engine.js';
import { foldersUpFrom } from '../files/paths.js';
import type { Invocation } from '../invocation/invocation.js';
import { selectRules, type RuleSelection } from '../invocation/rule-selection.js';

export interface Profile {
  rules: RuleSelection;
  settings: Settings;
}

/** As a `Profile`, it is that of the working folder, and of the files that `profiles` does not speak of. */
export interface Profiles extends Profile {
  /** By the folder of the package.json that each comes from. */
  profiles?: Record<string, Profile>;
}

export function profilesFor(files: string[], { cwd, options, rules, settings, settingsTree }: Invocation): Profiles {
  const choice = { ...options, onlyRules: rules.only ?? [] };
  const folders = new Set([cwd, ...files.map((file) => path.dirname(file))]);
  const levels = new Map(
    [...folders].map((each) => settingsTree.effectiveIn(each)).map((each) => [each.folder, each.settings]),
  );
  const entries = [...levels].map(
    ([folder, own]) => [folder, { settings: own, rules: selectRules(choice, own.rules) }] as const,
  );
  return { rules, settings, profiles: Object.fromEntries(entries) };
}

export function profileOf(file: string, all: Profiles): Profile {
  const { profiles = {} } = all;
  return profiles[foldersUpFrom(path.dirname(file)).find((folder) => folder in profiles) ?? ''] ?? all;
}
