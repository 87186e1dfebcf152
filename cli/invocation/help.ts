import { fileURLToPath } from 'node:url';
import { packageRoot } from '../../eslint-plugin/engine.js';
import { flags, type Flag } from './flags.js';

function describe([name, { short, value, help }]: [string, Flag]): string {
  const usage = `${short ? `-${short},` : '   '} --${name} ${value ?? ''}`;
  return `  ${usage.padEnd(34)}${help}`;
}

export const help = `abortlint finds leaked abort listeners, and awaits that skip the signal.

Usage
  abortlint [check] [flags] [paths]   Read the code in the paths, or in the current folder
  abortlint run [flags] -- command    Run a command, and watch every Node process in it
  abortlint report [flags] files      Merge JSON reports, abortlint's and ESLint's

Flags
${Object.entries(flags).map(describe).join('\n')}

Exit code
  0  no errors found
  1  errors found
  2  the job could not be done in full (what could be checked is still reported)
  When the command of \`run\` fails, its own code is kept.

Manual: ${fileURLToPath(new URL('docs/cli.md', packageRoot))}
`;
