// `abortlint check`: runs the rules on source files.
import { checkFiles } from '../checker/check-files.js';
import { lineReaderIn } from '../files/lines.js';
import { completeFindings } from '../findings/complete.js';
import { finish } from '../finish.js';
import type { Invocation } from '../invocation/invocation.js';
import { inputOf } from '../project/input.js';
import { tell } from '../terminal/messages.js';
import { UserError } from '../user-error.js';
import { counted } from '../wording.js';

export async function check(invocation: Invocation): Promise<number> {
  const { cwd, options } = invocation;
  const found = await inputOf(invocation);
  const { findings, problems, warnings, blindSpots, covered, repairs } = await checkFiles(found.files, invocation);
  if (covered.length > 0 && covered.every(({ rules }) => Object.keys(rules).length === 0))
    throw new UserError('There is no rule to run, because the settings turn them all off.');

  for (const warning of [...found.warnings, ...warnings]) tell('warning', warning);
  for (const note of repairs.notes) tell('note', note);
  const repaired = repairs.repaired.reduce((sum, each) => sum + each.findings, 0);
  const changed = new Set(repairs.repaired.map(({ file }) => file));
  if (changed.size > 0) tell('note', `Repaired ${counted(repaired, 'finding')} in ${counted(changed.size, 'file')}.`);
  else if (options.fix === 'fixes' && findings.length > 0)
    tell('note', 'Nothing was fixed. Repairs that change what happens on abort need --fix-suggestions.');

  return finish(invocation, {
    findings: completeFindings(findings, lineReaderIn(cwd)),
    problems: [...found.problems, ...problems],
    coverage: { filesChecked: covered.flatMap(({ files }) => files).length, processesObserved: 0 },
    blindSpots,
    covered,
  });
}
