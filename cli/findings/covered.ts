// Where a command looked, and under which conditions. A baseline's entry is dropped only by a command that could have
// found it again.
import path from 'node:path';
import { leakRule } from '../catalogue.js';
import type { Profile } from '../project/profiles.js';

/** Files that were all checked in the same way. */
export interface CheckedFiles {
  /** Relative to the working folder. */
  files: string[];
  /** The rules that ran, each with all that a finding of it may have needed. */
  rules: Record<string, string[]>;
  /** A digest of what could not be seen. */
  despite?: string;
}

/** Files, or a command that was tracked to a good end. */
export type Covered = CheckedFiles | { command: string };

/** An option that changes only what is listed. Release 0.1.0 took it for a condition, so stored entries may name it. */
export const listingOption = 'harmless';

/** All that can make a rule find more. Types can also make it find less, so to have none is a condition too. */
export function needsOf(
  rule: string,
  { rules, settings }: Profile,
  how: { typed: boolean; inlineConfig: boolean },
): string[] {
  const options = Object.entries(rules.enabled[rule]?.options ?? {}).filter(
    ([key, value]) => value !== false && key !== listingOption,
  );
  return [
    how.typed ? 'types' : 'no-types',
    ...(how.inlineConfig ? [] : ['no-inline-config']),
    ...options.map(([key, value]) => (value === true ? key : `${key}=${JSON.stringify(value)}`)),
    ...new Set(settings.knownApis.map(({ name }) => `api ${name}`)),
  ];
}

/** The program is named without its folder, which differs from one machine to the next. */
export const needOfCommand = ([program = '', ...args]: string[]): string =>
  ['run', path.basename(program).replace(/\.(exe|cmd)$/i, ''), ...args].join(' ');

/** What is left of it when only the findings of some rules are kept. */
export function narrowedTo(only: string[] | undefined, covered: Covered[]): Covered[] {
  if (!only) return covered;
  return covered.flatMap((each): Covered[] => {
    if ('command' in each) return only.includes(leakRule) ? [each] : [];
    return [{ ...each, rules: Object.fromEntries(Object.entries(each.rules).filter(([rule]) => only.includes(rule))) }];
  });
}
