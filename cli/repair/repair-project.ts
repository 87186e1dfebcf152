// `--fix` and `--fix-suggestions` for the files of one project: repairs them in memory, and then writes them.
import { Obstacle, repairChain } from '../../eslint-plugin/engine.js';
import { relativePath } from '../files/paths.js';
import type { Problem } from '../findings/report.js';
import type { FixLevel } from '../invocation/arguments.js';
import { SettingsTree } from '../invocation/settings-tree.js';
import type { LintSetup } from '../project/lint.js';
import { Exclusions } from '../project/exclusions.js';
import { profileOf } from '../project/profiles.js';
import type { TypedProject } from '../project/types/typed-project.js';
import { causeOf } from '../user-error.js';
import { Repairer, type Offers } from './repairer.js';
import { mayHaveChain } from './review.js';
import { saveTogether } from './save.js';
import { Version } from './version.js';

type Setup = LintSetup & { cwd: string; fix: FixLevel };

export interface Repaired {
  /** The files that changed, by absolute path. One that only a chain reached has no findings of its own. */
  repaired: { file: string; findings: number }[];
  /** For each finding whose repair was declined or taken back, a line that says why. */
  notes: string[];
  /** The files that could not be written. */
  problems: Problem[];
}

async function offersFor(setup: Setup, hasTypes: boolean): Promise<Offers> {
  const { fix, cwd } = setup;
  // TypeScript is loaded only for a project that has types.
  const compiler = hasTypes && fix === 'suggestions' ? await import('./declarations.js') : undefined;
  const exclusions = new Exclusions(cwd, new SettingsTree(cwd));
  return {
    suggested(finding) {
      const { message, file } = finding;
      const edit =
        fix === 'none'
          ? undefined
          : (message.fix ?? (fix === 'suggestions' ? message.suggestions?.[0]?.fix : undefined));
      return edit && { finding, edits: new Map([[file, [edit]]]), affects: [] };
    },
    planned(version, finding) {
      const { message, file } = finding;
      if (!compiler || !version.project || !mayHaveChain(message)) return undefined;
      try {
        const declarations = compiler.declarationsIn(version.project, cwd);
        const chain = repairChain(version.sourceOf(file), message, declarations, profileOf(file, setup).settings);
        if (!chain || chain instanceof Obstacle) return chain;
        const ignored = [...chain.edits.keys()].find((each) => each !== file && exclusions.hides(each, false));
        if (ignored === undefined) return { finding, edits: chain.edits, affects: chain.callers };
        return new Obstacle(
          `Its chain leads into ${relativePath(cwd, ignored)}, which is ignored, so it may be generated.`,
        );
      } catch (error) {
        return new Obstacle(`This is a fault of abortlint's own: ${causeOf(error)}`);
      }
    },
  };
}

/** Joins the lists that have a file in common. */
function groupsOf(lists: string[][]): Set<Set<string>> {
  const groups = new Map<string, Set<string>>();
  for (const list of lists) {
    const joined = new Set(list.flatMap((file) => [file, ...(groups.get(file) ?? [])]));
    for (const file of joined) groups.set(file, joined);
  }
  return new Set(groups.values());
}

/** `files` are absolute paths. A chain's repair may change other files of `project` too. */
export async function repairProject(files: string[], setup: Setup, project?: TypedProject): Promise<Repaired> {
  const { cwd } = setup;
  const repairer = new Repairer(new Version(setup, project), await offersFor(setup, project !== undefined), cwd);
  repairer.run(files);
  const { version, done } = repairer;
  const notes = repairer
    .refusalsIn(files)
    .map(
      ({ file, message, reason }) =>
        `${relativePath(cwd, file)}:${message.line}:${message.column}: Not repaired. ${reason}`,
    );

  const result: Repaired = { repaired: [], notes, problems: [] };
  for (const group of groupsOf(done.map(({ changed }) => changed))) {
    const changes = [...group].flatMap((file) => {
      const original = version.originals.get(file);
      return original ? { original, text: version.textOf(file) } : [];
    });
    const failure = await saveTogether(changes);
    if (failure) {
      const others = group.size > 1 ? ', so the other files of its chain were left too' : '';
      result.problems.push({ file: relativePath(cwd, failure.file), message: `Not fixed: ${failure.cause}${others}.` });
    } else {
      for (const file of group)
        result.repaired.push({ file, findings: done.filter((each) => each.file === file).length });
    }
  }
  return result;
}
