import { parseSettings, rules, projectRules } from '../../../eslint-plugin/engine.js';
import { Disk } from '../../../cli/project/disk.js';
import { Repository } from '../../../cli/project/types/repository.js';
import { TypedProject } from '../../../cli/project/types/typed-project.js';
import { repairProject } from '../../../cli/repair/repair-project.js';
import { Version } from '../../../cli/repair/version.js';
import { scratch, type Files } from '../scratch.js';

export const compilerOptions = {
  strict: true,
  exactOptionalPropertyTypes: true,
  skipLibCheck: true,
  target: 'es2022',
  module: 'preserve',
  lib: ['esnext', 'dom'],
  types: [],
};

/** The waits of these tests are short, so harmless findings are listed. */
export function setupIn(cwd: string, { strict = false, fix = 'suggestions', harmless = true } = {}) {
  const enabled = Object.entries({ ...rules, ...projectRules })
    .filter(([, { meta }]) => strict || meta.docs.preset === 'recommended')
    .map(([name, { meta }]) => [name, { severity: meta.docs.severity, options: { harmless } }]);
  return {
    cwd,
    fix,
    settings: parseSettings({}, ''),
    rules: { enabled: Object.fromEntries(enabled) },
    inlineConfig: true,
  };
}

/** Repairs the source files of a new folder. `findings` and `errors` then say what is left in one of them. */
export async function repaired(files: Files, { types = true, strict = false, options = {}, only = /\.[jt]s$/ } = {}) {
  const folder = scratch({ 'tsconfig.json': { compilerOptions: { ...compilerOptions, ...options } }, ...files });
  const paths = Object.keys(files)
    .filter((name) => only.test(name))
    .map(folder.at);
  const open = () => {
    const repository = new Repository(new Disk(), folder.root, folder.root);
    return TypedProject.open(repository, repository.tsconfigs.ownerOf(paths[0]), paths);
  };
  const result = await repairProject(paths, setupIn(folder.root, { strict }), types ? open() : undefined);
  let after: Version | undefined;
  const version = () => (after ??= Version.first(setupIn(folder.root), open()));
  return {
    ...folder,
    ...result,
    notes: result.fates.after.map(
      ({ file, line, column, notRepaired }) => `${file}:${line}:${column}: ${notRepaired.reason}`,
    ),
    findings: (name: string) =>
      version()
        .findingsIn(folder.at(name))
        .map(({ message }) => message),
    errors: (name: string) =>
      version()
        .errorsIn(folder.at(name))
        .map(({ message }) => message),
  };
}
