import path from 'node:path';
import { checkFiles } from '../checker/check-files.js';
import { lineReaderIn } from '../files/lines.js';
import { statOf } from '../files/paths.js';
import { completeFindings } from '../findings/complete.js';
import { finish } from '../finish.js';
import type { Invocation } from '../invocation/invocation.js';
import { findFiles } from '../project/find-files.js';
import { tell } from '../terminal/messages.js';
import { UserError } from '../user-error.js';
import { counted } from '../wording.js';

export async function check(invocation: Invocation): Promise<number> {
  const { operands, cwd, settings, settingsFolder, rules, options } = invocation;
  if (Object.keys(rules.enabled).length === 0)
    throw new UserError('There is no rule to run: the settings turn all off.');
  const found = findFiles(operands, cwd, { folder: settingsFolder, patterns: settings.ignore });
  const { findings, problems, warnings, files, repairs } = await checkFiles(found.files, invocation);

  for (const warning of [...found.warnings, ...warnings]) tell('warning', warning);
  if (repairs.findings > 0)
    tell('note', `Repaired ${counted(repairs.findings, 'finding')} in ${counted(repairs.files, 'file')}.`);
  else if (options.fix === 'fixes' && findings.length > 0)
    tell('note', 'Nothing was fixed. Repairs that change what happens on abort need --fix-suggestions.');

  const checked = new Set(files);
  return finish(invocation, {
    findings: completeFindings(findings, lineReaderIn(cwd)),
    problems: [...found.problems, ...problems],
    coverage: { filesChecked: files.length, processesObserved: 0 },
    scope: {
      wouldHaveFound({ file, rule, evidence }) {
        const absolute = path.resolve(cwd, file);
        return evidence === 'static' && (!statOf(absolute) || (rule in rules.enabled && checked.has(absolute)));
      },
    },
  });
}
