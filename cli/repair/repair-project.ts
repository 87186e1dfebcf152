// `--fix` and `--fix-suggestions` for the files of one project: repairs them in memory, and then writes them.
import { groupBy, Obstacle, type RepairClass } from '../../eslint-plugin/engine.js';
import { withoutPrefix } from '../catalogue.js';
import { relativePath } from '../files/paths.js';
import type { Draft } from '../findings/finding.js';
import type { Problem } from '../findings/report.js';
import type { TypedProject } from '../project/types/typed-project.js';
import { causeOf } from '../user-error.js';
import { inStyleOf } from './formatters.js';
import { offerFor, type RepairSetup } from './offers.js';
import { Repairer, type Offer, type Repair } from './repairer.js';
import { keyOf, wordingOf, type Finding } from './review.js';
import { saveTogether } from './save.js';
import { Version } from './version.js';

/** What a run that makes repairs has to say of one finding. */
export type Fate = Pick<Draft, 'file' | 'line' | 'column' | 'rule' | 'repair' | 'notRepaired'>;

export interface Repaired {
  /** The new texts, by absolute path. With `diff` they have not been written. */
  texts: [file: string, text: string][];
  /** One for each finding that has been repaired, with the files that changed for it. */
  made: { kind: RepairClass; files: string[] }[];
  /** For the findings of the files as they were, and as they are now. */
  fates: { before: Fate[]; after: Fate[] };
  warnings: string[];
  /** The files that could not be written. */
  problems: Problem[];
}

interface Answer {
  finding: Finding;
  answer: Repair | Obstacle;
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

function fateOf({ file, message }: Finding, answer: RepairClass | Obstacle, cwd: string): Fate {
  const place = {
    file: relativePath(cwd, file),
    line: message.line,
    column: message.column,
    rule: withoutPrefix(message.ruleId),
  };
  return answer instanceof Obstacle
    ? { ...place, notRepaired: { reason: answer.reason, remedy: answer.remedy } }
    : { ...place, repair: answer };
}

/** What has become of the findings that a file had at first. A reason is given as it was then, with those lines. */
function fatesOfFirst(first: Version, repairer: Repairer, file: string, offer: Offer, cwd: string): Fate[] {
  const findings = first.findingsIn(file).map((message) => ({ file, message }));
  const left = new Set(repairer.answersIn(file));
  const stayed = new Map<Finding, Answer['answer']>();
  const keys = [
    keyOf,
    (_: Version, { message }: Finding) => wordingOf(message),
    (_: Version, { message }: Finding) => message.ruleId,
  ];
  for (const key of keys) {
    const open = groupBy([...left], ({ finding }) => key(repairer.version, finding));
    for (const finding of findings) {
      const same = stayed.has(finding) ? undefined : open.get(key(first, finding))?.shift();
      if (same && left.delete(same)) stayed.set(finding, same.answer);
    }
  }
  const kinds = new Map(repairer.done.map(({ finding, kind }) => [finding.message.ruleId, kind]));
  return findings.map((finding) => {
    const [then, now] = [offer(first, finding), stayed.get(finding)];
    if (now instanceof Obstacle) return fateOf(finding, then instanceof Obstacle ? then : now, cwd);
    return fateOf(
      finding,
      then instanceof Obstacle ? (kinds.get(finding.message.ruleId) ?? 'stops-more') : then.kind,
      cwd,
    );
  });
}

async function formatted(version: Version, cwd: string, warnings: string[]): Promise<Version> {
  const edits = new Map<string, { range: [number, number]; text: string }[]>();
  for (const [file, text] of version.texts) {
    try {
      const styled = await inStyleOf(file, version.originals.get(file)?.text ?? '', text);
      if (styled !== text) edits.set(file, [{ range: [0, text.length], text: styled }]);
    } catch (error) {
      warnings.push(`${relativePath(cwd, file)}: The repair is not formatted: ${causeOf(error).split('\n')[0] ?? ''}`);
    }
  }
  return edits.size > 0 ? version.with(edits) : version;
}

/** The same findings once a formatter has moved them, and with them the lines that their reasons name. */
function afterFormatting(left: Answer[], version: Version, file: string, offer: Offer): Answer[] {
  return version.findingsIn(file).flatMap((message, index) => {
    const now = offer(version, { file, message });
    const answer = now instanceof Obstacle ? now : left[index]?.answer;
    return answer ? [{ finding: { file, message }, answer }] : [];
  });
}

/** `files` are absolute paths. A chain's repair may change other files of `project` too. */
export async function repairProject(files: string[], setup: RepairSetup, project?: TypedProject): Promise<Repaired> {
  const { cwd, diff = false } = setup;
  const [first, offer] = [Version.first(setup, project), offerFor(setup)];
  const repairer = new Repairer(first, offer, cwd);
  repairer.run(files);
  const result: Repaired = { texts: [], made: [], fates: { before: [], after: [] }, warnings: [], problems: [] };
  const last = await formatted(repairer.version, cwd, result.warnings);
  for (const file of files) {
    const left = repairer.answersIn(file);
    const hasMoved = !diff && left.length > 0 && last.texts.get(file) !== repairer.version.texts.get(file);
    result.fates.before.push(...fatesOfFirst(first, repairer, file, offer, cwd));
    for (const { finding, answer } of hasMoved ? afterFormatting(left, last, file, offer) : left)
      if (answer instanceof Obstacle) result.fates.after.push(fateOf(finding, answer, cwd));
  }

  for (const group of groupsOf(repairer.done.map(({ changed }) => changed))) {
    const changes = [...group].flatMap((file) => {
      const original = last.originals.get(file);
      return original ? { original, text: last.textOf(file) } : [];
    });
    const failure = diff ? undefined : await saveTogether(changes);
    if (failure) {
      const others = group.size > 1 ? ', so the other files of its chain were left too' : '';
      result.problems.push({ file: relativePath(cwd, failure.file), message: `Not fixed: ${failure.cause}${others}.` });
      continue;
    }
    result.texts.push(...changes.map(({ original, text }): [string, string] => [original.path, text]));
    for (const { finding, kind, changed } of repairer.done)
      if (group.has(finding.file)) result.made.push({ kind, files: changed.map((file) => relativePath(cwd, file)) });
  }
  return result;
}
