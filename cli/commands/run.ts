import { howToAccept, formatLocation } from '../../runtime-tracker/engine.js';
import type { Problem } from '../findings/report.js';
import { finishRun } from '../finish-run.js';
import type { Invocation } from '../invocation/invocation.js';
import { awaitStragglers, runCommand, type Ending } from '../runtime/command.js';
import { toDraft } from '../runtime/drafts.js';
import { showNotices } from '../runtime/notices.js';
import { RunFolder } from '../runtime/run-folder.js';
import { tell } from '../terminal/messages.js';
import { causeOf } from '../user-error.js';

/** Why a run that found nothing may not count as clean. */
function problemsOf(command: string, ending: Ending, processes: number[] | undefined): Problem[] {
  if (ending.kind === 'not-started') return [{ message: `Cannot start "${command}": ${causeOf(ending.error)}.` }];
  if (!processes) return [{ message: 'The temporary folder of this run was removed, and its findings with it.' }];
  if (processes.length > 0) return [];
  return [{ message: `No Node process was observed. "${command}" must start Node, and pass its environment on.` }];
}

/** Runs a command with every Node process and worker in it tracked. */
export async function run(invocation: Invocation): Promise<number> {
  const { operands, cwd, settings, settingsFolder } = invocation;
  const [command = '', ...args] = operands;
  const folder = new RunFolder({ root: settingsFolder, accept: settings.accept, failOnLatent: settings.failOnLatent });
  try {
    const stopNotices = showNotices(() => folder.findings(), cwd);
    const ending = await runCommand(command, args, folder.environment(process.env))
      .catch((error: unknown): Ending => ({ kind: 'not-started', error }))
      .finally(stopNotices);
    if (ending.kind === 'ended' && ending.interrupted) await awaitStragglers(folder.processes() ?? []);

    const processes = folder.processes();
    const findings = folder.findings();
    const ownCode = ending.kind === 'ended' ? ending.code : 0;
    const verdict = await finishRun(invocation, {
      findings: findings.map((finding) => toDraft(finding, cwd)),
      problems: problemsOf(command, ending, processes),
      processes: processes?.length ?? 0,
      succeeded: ending.kind === 'ended' && ownCode === 0,
    });
    for (const { leak } of verdict === 1 ? findings : []) {
      tell('note', `${formatLocation(leak, cwd)}: ${howToAccept(leak.acceptWith)}`);
    }
    return ownCode || verdict;
  } finally {
    folder.remove();
  }
}
