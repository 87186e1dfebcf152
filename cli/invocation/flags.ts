export const commandNames = ['check', 'run', 'report'] as const;
export type CommandName = (typeof commandNames)[number];

export const formats = ['text', 'json', 'sarif', 'github', 'html'] as const;
export type Format = (typeof formats)[number];

export const defaultBaseline = 'abortlint-suppressions.json';

export interface Flag {
  help: string;
  /** What the help calls its value, for a flag that takes one. */
  value?: string;
  short?: string;
  /** The commands that take it, where not all do. */
  only?: readonly CommandName[];
}

export const flags = {
  rule: { value: 'ID', help: 'Use only this rule (repeatable)' },
  strict: { only: ['check', 'run'], help: 'Add the strict rules and options' },
  'no-types': { only: ['check', 'run'], help: 'Read no tsconfig.json: faster, but blind across files' },
  'no-inline-config': { only: ['check', 'run'], help: 'Ignore eslint-disable and other such comments' },
  fix: { only: ['check'], help: 'Apply the fixes that cannot change what the program does' },
  'fix-suggestions': { only: ['check'], help: "Also apply each finding's first suggestion" },
  format: { value: 'NAME', short: 'f', help: `One of ${formats.join(', ')} (default: text)` },
  'output-file': { value: 'FILE', short: 'o', help: 'Write the report to this file' },
  'max-warnings': { value: 'N', help: 'Exit with 1 when there are more warnings than this' },
  'suppress-all': { help: 'Record the present findings in the baseline' },
  'prune-suppressions': { help: 'Drop what has been mended from the baseline' },
  'suppressions-location': { value: 'FILE', help: `The baseline (default: ${defaultBaseline})` },
  help: { short: 'h', help: 'Show this help' },
  version: { short: 'v', help: 'Show the version' },
} as const satisfies Record<string, Flag>;

export type FlagName = keyof typeof flags;
