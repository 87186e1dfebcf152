// Keeps the tracker in NODE_OPTIONS for each process of a run, although a script, .npmrc or `cross-env` replaces it.
import path from 'node:path';
import { RUN_VARIABLE, trackerFolder } from '../node/platform.js';

/** In the run's folder: the settings of the run, and the stand-in for `node`. */
export const SETTINGS_FILE = 'settings';
export const STAND_IN_FILE = path.join('bin', 'node');

const PRELOAD = `--require "${path.join(trackerFolder, 'register.js').replace(/["\\]/g, '\\$&')}"`;

/** Programs that can set a variable for the command that they start, out of our sight. */
const shell = /^((ba|da|z|k|a)?sh|env|g?make|just|.+\.(ba)?sh)$/;

/** Node's own flags come before its script, and later words are the program's. A few flags have a word after them. */
const permissionFlag =
  /(\bnode(\.exe)?["']?\s+|NODE_OPTIONS=["']?)((-r|--require|--import|--loader|--allow-fs-\w+)\s+\S+\s+|-\S+\s+)*?--(experimental-)?permission\b/;

const quoted = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;

/** A shell finds this script as `node`. It puts the tracker back in NODE_OPTIONS, leaves PATH, and runs the real one. */
export const standInScript = (folder: string): string => `#!/bin/sh
bin=${quoted(path.dirname(path.join(folder, STAND_IN_FILE)))}
preload=${quoted(PRELOAD)}
rest=":$PATH:"
while :; do
  case $rest in *":$bin:"*) rest="\${rest%%":$bin:"*}:\${rest#*":$bin:"}" ;; *) break ;; esac
done
rest=\${rest#:}
PATH=\${rest%:}
case $NODE_OPTIONS in
  *"$preload"*) ;;
  *) [ -z "$${RUN_VARIABLE}" ] || export NODE_OPTIONS="\${NODE_OPTIONS:+$NODE_OPTIONS }$preload" ;;
esac
# It is still there if PATH spells its folder in another way.
[ "$(command -v node)" -ef "$0" ] && exec ${quoted(process.execPath)} "$@"
exec node "$@"
`;

/** Whether Node's permission model would keep the tracker from loading, or from writing what it finds. */
function deniesTracker(commandLine: string, folder: string): boolean {
  const allows = (access: string, file: string): boolean =>
    [...commandLine.matchAll(new RegExp(`--allow-fs-${access}[= ]["']?([^\\s"']+)`, 'g'))].some(([, allowed = '']) =>
      file.startsWith(allowed.replace(/\*$/, '')),
    );
  return (
    permissionFlag.test(commandLine) &&
    !(allows('read', trackerFolder) && allows('read', folder) && allows('write', folder))
  );
}

export interface Launch {
  env: NodeJS.ProcessEnv;
  /** Why the command cannot be tracked. It then runs without the tracker. */
  problem?: string;
}

/** The environment in which a command, and each Node process that it starts, is tracked for the run in `folder`. */
export function prepareLaunch(words: string[], base: NodeJS.ProcessEnv, folder: string): Launch {
  const given = base.NODE_OPTIONS ?? '';
  if (deniesTracker(`${words.join(' ')} NODE_OPTIONS=${given.replace(PRELOAD, '').trim()}`, folder)) {
    return {
      env: { ...base, NODE_OPTIONS: given.replace(PRELOAD, '').trim(), [RUN_VARIABLE]: '' },
      problem:
        `"${words.join(' ')}" was not tracked, because Node's --permission keeps the tracker from its files. ` +
        'Run it without that flag, or add --allow-fs-read=* and --allow-fs-write=*.',
    };
  }
  // Last, since an earlier preload may be what makes this package loadable, as with Yarn's Plug'n'Play.
  const NODE_OPTIONS = given.includes(PRELOAD) ? given : `${given} ${PRELOAD}`.trim();
  const env: NodeJS.ProcessEnv = { ...base, NODE_OPTIONS, [RUN_VARIABLE]: folder };
  if (process.platform !== 'win32' && env.PATH && shell.test(path.basename(words[0] ?? ''))) {
    env.PATH = `${path.dirname(path.join(folder, STAND_IN_FILE))}:${env.PATH}`;
  }
  return { env };
}
