// What a worker does with one job. TypeScript is loaded only for a job that has types.
import path from 'node:path';
import { groupBy } from '../../eslint-plugin/engine.js';
import { relativePath } from '../files/paths.js';
import { nameFrom, type BlindSpot } from '../findings/blind-spot.js';
import { digest } from '../findings/fingerprint.js';
import { faultInOptions } from '../project/lint.js';
import type { Memory } from '../project/disk.js';
import type { Repository } from '../project/types/repository.js';
import type { Tsconfig } from '../project/types/tsconfig.js';
import type { TypedProject } from '../project/types/typed-project.js';
import { checkFile, needsTypes } from './check-file.js';
import type { Job, Reply, Setup, Sight } from './protocol.js';

const memory: Memory = new Map();
/** That of the last job, which has resolved most of what the next one imports. */
let latest: Repository | undefined;

function sightOf(project: TypedProject, config: Tsconfig, files: string[], withSignals: string[]): Sight {
  const ofConfig = config.missingBases.map((name): BlindSpot => ({ kind: 'base', name }));
  if (config.fault !== undefined) ofConfig.push({ kind: 'config', name: config.file ?? '', cause: config.fault });
  const all = new Set([...ofConfig, ...project.blindSpotsFrom()].map((spot) => nameFrom(config.folder, spot)));
  return {
    files,
    blindSpots: [...ofConfig, ...project.blindSpotsFrom(withSignals)],
    despite: all.size > 0 ? digest(...[...all].sort()).slice(0, 8) : undefined,
  };
}

/** Returns the files that may have a signal. */
function* checkEach(files: string[], setup: Setup, project?: TypedProject): Generator<Reply, string[]> {
  const withSignals: string[] = [];
  yield { kind: 'starting', files };
  for (const file of files) {
    const { result, mayHaveSignal } = checkFile(file, setup, project);
    if (mayHaveSignal) withSignals.push(file);
    yield { kind: 'checked', result };
  }
  return withSignals;
}

/** If a program cannot be built, the worker dies of the error, and the files are given out again with no types. */
async function* checkProjects(files: string[], setup: Setup, repository: Repository): AsyncGenerator<Reply> {
  const { TypedProject } = await import('../project/types/typed-project.js');
  const byConfig = groupBy(files, (file) => repository.tsconfigs.ownerOf(file));
  const isTyped = (file: string): boolean => needsTypes(file, repository.disk.text(file) ?? '', setup);
  const typed = new Map<Tsconfig, string[]>();
  for (const [config, own] of byConfig) {
    const roots = own.filter(isTyped);
    if (roots.length > 0) typed.set(config, roots);
    else yield* checkEach(own, setup);
  }
  for (const [config, project] of TypedProject.openAll(repository, typed)) {
    const own = byConfig.get(config) ?? [];
    const withSignals = yield* checkEach(own, setup, project);
    yield { kind: 'sight', sight: sightOf(project, config, own, withSignals) };
  }
}

/** What is wrong with the options that the settings give to the rules, if anything. */
function refusalOf({ profiles = {}, cwd }: Setup): string | undefined {
  for (const [folder, profile] of Object.entries(profiles)) {
    const fault = Object.values(profile.settings.rules).some(Array.isArray) ? faultInOptions(profile) : undefined;
    if (fault !== undefined) return `${relativePath(cwd, path.join(folder, 'package.json'))}: abortlint.rules.${fault}`;
  }
  return undefined;
}

/** The jobs of each repository. As a rule there is one. */
async function byRepository(jobs: Job[], { cwd, observe }: Setup): Promise<Map<Repository, Job[]>> {
  const [{ Disk }, { Repository }] = await Promise.all([
    import('../project/disk.js'),
    import('../project/types/repository.js'),
  ]);
  // What one job remembers for another would be missing from that other's observations.
  if (observe) latest = undefined;
  return groupBy(jobs, ({ files: [file = cwd] }) => {
    const folder = path.dirname(file);
    if (!latest || latest.root !== latest.workspace.rootAround(folder, cwd))
      latest = new Repository(new Disk(memory), folder, cwd);
    return latest;
  });
}

export async function* checkJob(job: Job, setup: Setup): AsyncGenerator<Reply> {
  const refusal = refusalOf(setup);
  if (refusal !== undefined) {
    yield { kind: 'refused', message: refusal };
  } else if (!job.project) {
    yield* checkEach(job.files, setup);
  } else {
    for (const [repository, jobs] of await byRepository(job.joined ?? [job], setup)) {
      yield* checkProjects(
        jobs.flatMap(({ files }) => files),
        setup,
        repository,
      );
      if (setup.observe) yield { kind: 'observed', observations: repository.disk.observations() };
    }
  }
}
