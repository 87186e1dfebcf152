// What ESLint or oxlint may report and a check does not list. A linter sees one file, so it cannot tell that the
// callers make a finding harmless, or false. Unless the baseline lists those too, the linter still fails on old code.
import path from 'node:path';
import { checkFiles } from '../checker/check-files.js';
import { lineReaderIn } from '../files/lines.js';
import { foldersUpFrom } from '../files/paths.js';
import { textIfReadable } from '../files/source-file.js';
import { completeFindings } from '../findings/complete.js';
import type { Finding } from '../findings/finding.js';
import { eslintConfigs, oxlintConfigs, plugin } from '../init/linters.js';
import type { Invocation } from '../invocation/invocation.js';

/** In a config, or in one that a workspace's packages share. */
function loadsPlugin(files: string[], cwd: string): boolean {
  const configs = foldersUpFrom(cwd).flatMap((folder) =>
    [...eslintConfigs, ...oxlintConfigs].map((name) => path.join(folder, name)),
  );
  const shared = files.filter((file) => path.relative(cwd, file).includes('lint'));
  return [...configs, ...shared].some((file) => textIfReadable(file)?.includes(plugin));
}

/** `checked` are the files of the check, relative to the working folder. Nothing if no linter has the plugin. */
export async function findingsOfLinters(
  found: Finding[],
  checked: string[],
  invocation: Invocation,
): Promise<Finding[]> {
  const { cwd, options } = invocation;
  const files = checked.map((file) => path.resolve(cwd, file));
  // With no types, the check has seen just what a linter sees.
  if (!options.types || !loadsPlugin(files, cwd)) return [];
  const alone = { ...options, types: false, fix: 'none' as const, diff: false, cacheLocation: undefined };
  const { findings } = await checkFiles(files, { ...invocation, options: alone });
  const untyped = completeFindings(findings, lineReaderIn(cwd)).filter(({ harmless }) => harmless === undefined);
  // A linter that has types finds what the check does, with less to show that it is harmless.
  return [...new Map([...found, ...untyped].map((each) => [each.fingerprint, each])).values()];
}
