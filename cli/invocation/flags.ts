// The commands and flags that there are, with the words that --help has for them.
import { defaultBaseline } from '../../eslint-plugin/engine.js';

export const commandNames = ['check', 'run', 'report', 'init', 'explain'] as const;
export type CommandName = (typeof commandNames)[number];

export const formats = ['text', 'json', 'sarif', 'github', 'html'] as const;
export type Format = (typeof formats)[number];

export const defaultCache = '.abortlintcache';

export interface Flag {
  help: string;
  /** What the help calls its value, for a flag that takes one. */
  value?: string;
  /** Whether the value may be left out. One that is given must then follow a `=`. */
  isValueOptional?: true;
  short?: string;
  /** The commands that take it, where not all do. */
  only?: readonly CommandName[];
}

const check = ['check'] as const;
const reading = ['check', 'run'] as const;
const reporting = ['check', 'run', 'report'] as const;

/** By the heading that they have in the help. */
export const flagGroups = {
  Rules: {
    rule: { only: reporting, value: 'ID', help: 'Use only this rule. Repeat the flag for more' },
    strict: { only: reading, help: 'Add the strict rules and options' },
    'include-harmless': { only: reporting, help: 'Also list the findings that do no harm today, as warnings' },
    'no-types': { only: reading, help: 'Check each file on its own. Faster, but it finds less' },
    'no-inline-config': { only: reading, help: 'Ignore comments that disable or configure rules' },
  },
  Files: {
    staged: { only: check, help: 'Check only the files that are staged in Git' },
    changed: {
      only: check,
      value: 'REF',
      isValueOptional: true,
      help: 'Check only the files changed since REF (default: HEAD)',
    },
    'force-exclude': { only: check, help: 'Skip named paths that are ignored or are not source files' },
    'stdin-filename': { only: check, value: 'NAME', help: 'Check standard input as if it were this file' },
    cache: { only: check, help: 'Reuse results while nothing that they depend on changes' },
    'cache-location': { only: check, value: 'PATH', help: `Where to keep the cache (default: ${defaultCache})` },
  },
  Repairs: {
    fix: { only: check, help: "Make the repairs that leave an abort's effect as it is" },
    'fix-suggestions': { only: check, help: 'Also make those that let an abort stop more' },
    diff: { only: check, help: 'Print the repairs as a patch, and change no file' },
  },
  Output: {
    format: { only: reporting, value: 'NAME', short: 'f', help: `One of ${formats.join(', ')} (default: text)` },
    'output-file': { only: reporting, value: 'FILE', short: 'o', help: 'Write the report to this file' },
    quiet: { only: reporting, help: 'Report errors only' },
    'max-warnings': { only: reporting, value: 'N', help: 'Exit with 1 when there are more warnings than this' },
  },
  'Baseline (a list of known findings, which are not reported)': {
    'suppress-all': { only: reporting, help: "Add today's findings to the baseline" },
    'prune-suppressions': { only: reporting, help: 'Remove the findings that have been fixed from the baseline' },
    'suppressions-location': { only: reporting, value: 'FILE', help: `Where it is (default: ${defaultBaseline})` },
  },
  Other: {
    write: { only: ['init'], help: 'Let init make the edits that it safely can' },
    help: { short: 'h', help: 'Show this help' },
    version: { short: 'v', help: 'Show the version' },
  },
} as const satisfies Record<string, Record<string, Flag>>;

type KeysOfEach<T> = T extends unknown ? keyof T : never;
export type FlagName = KeysOfEach<(typeof flagGroups)[keyof typeof flagGroups]>;

export const flags = Object.assign({}, ...Object.values(flagGroups)) as Record<FlagName, Flag>;
