// `abortlint check`: runs the rules on source files, and repairs what they find if it is asked to.
import path from 'node:path';
import { checkFiles, type Checked } from '../checker/check-files.js';
import { lineReaderIn } from '../files/lines.js';
import { relativePath } from '../files/paths.js';
import { completeFindings } from '../findings/complete.js';
import type { Draft } from '../findings/finding.js';
import type { Problem } from '../findings/report.js';
import { finish } from '../finish.js';
import type { Invocation } from '../invocation/invocation.js';
import { listsHarmless } from '../invocation/rule-selection.js';
import type { Found } from '../project/find-files.js';
import { inputOf } from '../project/input.js';
import { profileOf, profilesFor } from '../project/profiles.js';
import { tell } from '../terminal/messages.js';
import { causeOf, UserError } from '../user-error.js';

async function checked(found: Found, invocation: Invocation): Promise<Checked> {
  const result = await checkFiles(found.files, invocation);
  if (result.covered.length > 0 && result.covered.every(({ rules }) => Object.keys(rules).length === 0))
    throw new UserError('There is no rule to run, because the settings turn them all off.');
  return result;
}

function conclude(found: Found, result: Checked, invocation: Invocation): Promise<number> {
  const { findings, problems, warnings, blindSpots, covered } = result;
  for (const warning of [...found.warnings, ...warnings]) tell('warning', warning);
  return finish(invocation, {
    findings: completeFindings(findings, lineReaderIn(invocation.cwd)),
    problems: [...found.problems, ...problems],
    coverage: { filesChecked: covered.flatMap(({ files }) => files).length, processesObserved: 0 },
    blindSpots,
    covered,
  });
}

/** Gives the files that are left out of it. */
async function printPatch(texts: [string, string][], cwd: string): Promise<Problem[]> {
  const { patchFor } = await import('../repair/patch.js');
  return [...new Map(texts)].flatMap(([file, text]) => {
    try {
      process.stdout.write(patchFor(file, text, cwd));
      return [];
    } catch (error) {
      return { file: relativePath(cwd, file), message: `Left out of the patch: ${causeOf(error)}.` };
    }
  });
}

/** The report is of the text that the user goes on with: the repaired files, or with `--diff` and `--staged` the old. */
async function checkAndRepair(invocation: Invocation): Promise<number> {
  const { cwd, options } = invocation;
  const [{ repairAll }, { describeRepairs, withFates }] = await Promise.all([
    import('../checker/repair-all.js'),
    import('../repair/outcome.js'),
  ]);
  const plain: Invocation = { ...invocation, options: { ...options, fix: 'none' } };
  const working = await inputOf(invocation);
  const first = await checked(working, plain);
  const profiles = profilesFor(working.files, invocation);
  const isListed = ({ harmless, file, rule }: Draft): boolean =>
    harmless === undefined || listsHarmless(profileOf(path.resolve(cwd, file), profiles).rules, rule);
  const repaired = await repairAll(working.files, first.findings.filter(isListed), invocation);
  const unprinted = options.diff ? await printPatch(repaired.texts, cwd) : [];

  const [isStaged, hasWritten] = [options.input.from === 'staged', !options.diff && repaired.texts.length > 0];
  const found = isStaged ? await inputOf(plain) : working;
  // With types, a change to one file can change the findings of any other.
  const last = isStaged || hasWritten ? await checked(found, plain) : first;
  for (const line of describeRepairs(repaired, options.diff)) tell('note', line);
  if (repaired.made.length === 0 && options.fix === 'fixes' && first.findings.some(isListed))
    tell('note', 'Nothing was fixed. Repairs that let an abort stop more need --fix-suggestions.');
  const result = {
    ...last,
    findings: withFates(last.findings, repaired.fates[hasWritten && !isStaged ? 'after' : 'before'], isListed),
    warnings: [...last.warnings, ...repaired.warnings],
    problems: [...last.problems, ...repaired.problems, ...unprinted],
  };
  const code = await conclude(found, result, invocation);
  if (!isStaged || !hasWritten) return code;
  tell('error', 'The repairs are in your working files, and not in what is staged. Review them, then `git add` them.');
  return Math.max(code, 1);
}

export async function check(invocation: Invocation): Promise<number> {
  if (invocation.options.fix !== 'none') return checkAndRepair(invocation);
  const found = await inputOf(invocation);
  return conclude(found, await checked(found, invocation), invocation);
}
