// Hides the findings that baselines list, and records or prunes when asked to.
import path from 'node:path';
import { match } from '../../eslint-plugin/engine.js';
import { lineReaderIn } from '../files/lines.js';
import { relativePath } from '../files/paths.js';
import { writeAtomically } from '../files/write.js';
import type { Covered } from '../findings/covered.js';
import type { Finding } from '../findings/finding.js';
import type { Problem } from '../findings/report.js';
import type { Invocation } from '../invocation/invocation.js';
import { tell } from '../terminal/messages.js';
import { causeOf, UserError } from '../user-error.js';
import { counted } from '../wording.js';
import { formatBaseline, type BaselineContent, type Suppression } from './baseline-file.js';
import { candidatesOf, withFormerReading, type Candidate } from './candidates.js';
import { judgeOf } from './fixed.js';
import { baselineFilesFor, openBaseline, type Baseline } from './locate.js';

interface Evidence {
  findings: Finding[];
  covered: Covered[];
  isKnownToBeNew?: (finding: Finding) => boolean;
  /** A finding that is only counted is not recorded, though it keeps an entry that it has. */
  isListed: (finding: Finding) => boolean;
}

interface Matched {
  baseline: Baseline;
  candidates: Candidate[];
  pairs: Map<Candidate, Suppression>;
}

function candidatesFor({ root }: Baseline, findings: Finding[], cwd: string): Candidate[] {
  const pathOf = (file: string): string => (root === cwd ? file : relativePath(root, path.resolve(cwd, file)));
  return candidatesOf(findings, lineReaderIn(cwd), pathOf).map((each) => withFormerReading(each, cwd));
}

function matchWith(baseline: Baseline, { findings, isKnownToBeNew }: Evidence, cwd: string): Matched {
  const candidates = candidatesFor(baseline, findings, cwd);
  const eligible = candidates.filter(({ finding }) => !isKnownToBeNew?.(finding));
  return { baseline, candidates, pairs: match(eligible, baseline.content.suppressions) };
}

/** An entry that has just been found again learns what it lacked of how it can be found. */
function refreshed(entry: Suppression, found: Suppression | undefined): Suppression {
  if (!found?.needs || found.rule !== entry.rule || found.evidence !== entry.evidence) return entry;
  // A leak that two commands show is fixed only when neither does.
  if (entry.evidence === 'runtime') return { ...entry, needs: [...new Set([...(entry.needs ?? []), ...found.needs])] };
  const isAlike = entry.needs === undefined || entry.needs.join() === found.needs.join();
  return isAlike ? { ...entry, needs: found.needs, despite: found.despite } : entry;
}

/** The entries that a linter needs beyond `known`. They have no conditions, so each stays until its line is gone. */
function entriesForLinters(baseline: Baseline, findings: Finding[], known: Suppression[], cwd: string): Suppression[] {
  const candidates = candidatesFor(baseline, findings, cwd);
  const pairs = match(candidates, known);
  return candidates
    .filter((each) => !pairs.has(each))
    .map(({ entry }) => ({ ...entry, needs: undefined, despite: undefined }));
}

async function save({ file, name, content }: Baseline, lists: Omit<BaselineContent, 'root'>): Promise<void> {
  try {
    await writeAtomically(file, formatBaseline({ ...content, ...lists }));
  } catch (error) {
    throw new UserError(`${name}: Cannot be written: ${causeOf(error)}.`);
  }
}

/** `added` is given to the one baseline that is being recorded. */
async function update(
  { baseline, pairs }: Matched,
  covered: Covered[],
  invocation: Invocation,
  added?: { entries: Suppression[]; ofLinters: Finding[] },
): Promise<void> {
  const { command, cwd, options, rules } = invocation;
  const { name, content } = baseline;
  const found = new Map([...pairs].map(([{ entry }, recorded]) => [recorded, entry]));
  // A saved report may be older than the code, so it drops entries only when that is asked for.
  const judge = judgeOf(baseline, command === 'report' && options.baseline !== 'prune' ? [] : covered, cwd);
  const fates = content.suppressions.map((entry) =>
    found.has(entry) || rules.only?.includes(entry.rule) === false ? undefined : judge(entry),
  );
  const kept = content.suppressions
    .filter((_, index) => fates[index] !== 'fixed')
    .map((entry) => refreshed(entry, found.get(entry)));
  const fixed = content.suppressions.length - kept.length;
  const unproven = fates.filter((fate) => fate === 'unproven').length;

  const linterOnly = content.linterOnly?.filter((entry) => judge(entry) !== 'fixed') ?? [];

  if (added) {
    const suppressions = [...kept, ...added.entries];
    const more = entriesForLinters(baseline, added.ofLinters, [...suppressions, ...linterOnly], cwd);
    await save(baseline, { suppressions, linterOnly: [...linterOnly, ...more] });
    tell('note', `Recorded ${counted(added.entries.length, 'new finding')} in ${name}.`);
  } else if (options.baseline === 'prune') {
    if (fixed > 0 || linterOnly.length < (content.linterOnly?.length ?? 0))
      await save(baseline, { suppressions: kept, linterOnly });
    tell('note', `Removed ${counted(fixed, 'fixed finding')} from ${name}.`);
    if (unproven > 0)
      tell(
        'note',
        `Kept ${counted(unproven, 'entry', 'entries')} that this run might not have been able to find. Prune with the flags, settings and installed dependencies that recorded them, or delete them by hand.`,
      );
  } else if (fixed > 0 && command === 'check' && options.input.from === 'paths') {
    tell(
      'note',
      `${name} still lists ${counted(fixed, 'fixed finding')}. Run with --prune-suppressions to remove ${fixed === 1 ? 'it' : 'them'}.`,
    );
  }
}

/** Leaves the findings that no baseline hides. A baseline that cannot be used hides nothing, and is not written over. */
export async function applyBaseline(
  invocation: Invocation,
  evidence: Evidence,
): Promise<{ findings: Finding[]; problems: Problem[] }> {
  const { findings, covered, isListed } = evidence;
  const problems: Problem[] = [];
  const note = (error: unknown): [] => {
    if (!(error instanceof UserError)) throw error;
    problems.push({ message: error.message });
    return [];
  };
  const checked = covered.flatMap((each) => ('files' in each ? each.files : []));
  const files = baselineFilesFor(invocation, [...findings.map(({ file }) => file), ...checked]);
  const all = files.flatMap((file) => {
    try {
      return [matchWith(openBaseline(file, invocation), evidence, invocation.cwd)];
    } catch (error) {
      return note(error);
    }
  });

  const ofLinters =
    invocation.command === 'check' && invocation.options.baseline === 'record'
      ? await (await import('./linter-findings.js')).findingsOfLinters(findings, checked, invocation)
      : [];
  const hidden = new Set(all.flatMap(({ pairs }) => [...pairs.keys()].map(({ finding }) => finding)));
  let left = findings.filter((finding) => !hidden.has(finding));
  for (const matched of all) {
    const records = invocation.options.baseline === 'record' && matched.baseline.file === files[0];
    const added = matched.candidates
      .filter(({ finding }) => !hidden.has(finding) && isListed(finding))
      .map(({ entry }) => entry);
    try {
      await update(matched, covered, invocation, records ? { entries: added, ofLinters } : undefined);
      if (records) left = left.filter((finding) => !isListed(finding));
    } catch (error) {
      note(error);
    }
  }
  return { findings: left, problems };
}
