// `abortlint run`: runs a command with every Node process and worker in it tracked.
import { formatLocation, howToAccept, type Launch, type Status } from '../../runtime-tracker/engine.js';
import { finishRun } from '../finish-run.js';
import type { Invocation } from '../invocation/invocation.js';
import { awaitLastProcesses, runCommand, type Ending } from '../runtime/command.js';
import { adapterHints, coverageOf, untrackedParts } from '../runtime/coverage.js';
import { toDraft } from '../runtime/drafts.js';
import { showNotices } from '../runtime/notices.js';
import { RunFolder } from '../runtime/run-folder.js';
import { tell } from '../terminal/messages.js';
import { causeOf } from '../user-error.js';

function problemsOf(command: string, launch: Launch, ending: Ending, statuses: Status[] | undefined): string[] {
  if (ending.kind === 'not-started') return [`Cannot start "${command}": ${causeOf(ending.error)}.`];
  if (!statuses) return ['The temporary folder of this run was removed, and its findings with it.'];
  return launch.problem === undefined ? untrackedParts(command, statuses) : [launch.problem];
}

export async function run(invocation: Invocation): Promise<number> {
  const { operands, cwd, settings, settingsFolder } = invocation;
  const [command = '', ...args] = operands;
  const folder = new RunFolder({ root: settingsFolder, accept: settings.accept, failOnLatent: settings.failOnLatent });
  try {
    const launch = folder.launch([command, ...args]);
    const stopNotices = showNotices(() => folder.findings(), cwd);
    const ending = await runCommand(command, args, launch.env).catch((error: unknown): Ending => ({
      kind: 'not-started',
      error,
    }));
    if (ending.kind === 'ended' && ending.interrupted) {
      await awaitLastProcesses(folder.statuses()?.map(({ pid }) => pid) ?? []);
    }

    const statuses = folder.statuses();
    const findings = folder.findings();
    stopNotices(findings);
    const ownCode = ending.kind === 'ended' ? ending.code : 0;
    const verdict = await finishRun(invocation, {
      findings: findings.map((finding) => toDraft(finding, cwd)),
      problems: problemsOf(command, launch, ending, statuses).map((message) => ({ message })),
      coverage: coverageOf(statuses ?? []),
      succeeded: ending.kind === 'ended' && ownCode === 0,
    });
    for (const finding of findings.filter(({ work }) => verdict === 1 && !work)) {
      for (const way of howToAccept(finding)) tell('note', `${formatLocation(finding.leak, cwd)}: ${way}`);
    }
    for (const hint of adapterHints(statuses ?? [])) tell('note', hint);
    return ownCode || verdict;
  } finally {
    folder.remove();
  }
}
