// What a worker does with a job whose files are to be repaired.
import path from 'node:path';
import { groupBy } from '../../eslint-plugin/engine.js';
import { unsavedTexts, useUnsavedTexts } from '../files/source-file.js';
import { Disk } from '../project/disk.js';
import { Repository } from '../project/types/repository.js';
import { TypedProject } from '../project/types/typed-project.js';
import { repairProject } from '../repair/repair-project.js';
import type { Job, Reply, Setup } from './protocol.js';

export async function* repairJob(
  { files, project }: Job,
  toRepair: string[],
  setup: Setup & { diff?: boolean },
): AsyncGenerator<Reply> {
  if (!project) {
    yield { kind: 'repaired', outcome: await repairProject(toRepair, setup) };
    return;
  }
  // Each project reads the files anew, because the repairs of the one before may have changed them.
  const look = (): Repository => new Repository(new Disk(), path.dirname(files[0] ?? project.folder), setup.cwd);
  const { tsconfigs } = look();
  for (const own of groupBy(files, (file) => tsconfigs.ownerOf(file)).values()) {
    const wanted = toRepair.filter((file) => own.includes(file));
    if (wanted[0] === undefined) continue;
    const repository = look();
    const typed = TypedProject.open(repository, repository.tsconfigs.ownerOf(wanted[0]), wanted);
    const outcome = await repairProject(wanted, setup, typed);
    if (setup.diff) useUnsavedTexts({ ...unsavedTexts(), ...Object.fromEntries(outcome.texts) });
    yield { kind: 'repaired', outcome };
  }
}
