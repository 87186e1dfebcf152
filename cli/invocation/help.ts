// The text of --help.
import { fileURLToPath } from 'node:url';
import { packageRoot } from '../../eslint-plugin/engine.js';
import { flagGroups, type Flag } from './flags.js';

function describe([name, { short, value, isValueOptional, help }]: [string, Flag]): string {
  const usage = `${short ? `-${short},` : '   '} --${name}${isValueOptional ? `[=${value ?? ''}]` : ` ${value ?? ''}`}`;
  return `  ${usage.padEnd(34)}${help}`;
}

const groups = Object.entries(flagGroups).map(([title, group]) =>
  [title, ...Object.entries<Flag>(group).map(describe)].join('\n'),
);

export const help = `abortlint finds leaked abort listeners, and work that goes on after an abort.

Usage
  abortlint [check] [flags] [paths]   Check the code in the paths, or in the current folder
  abortlint run [flags] -- command    Run a command, and watch its Node processes for leaks
  abortlint report [flags] files      Merge JSON reports from abortlint and ESLint
  abortlint init [--write]            Show how to set abortlint up in this project
  abortlint explain [rule]            Describe a rule, or list all the rules

${groups.join('\n\n')}

Exit code
  0  No errors were found.
  1  Errors were found.
  2  Something could not be checked. Everything else is still reported.
  When the command given to \`run\` fails, abortlint exits with that command's code.

Manual: ${fileURLToPath(new URL('docs/cli.md', packageRoot))}
`;
