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
import { causeOf } from '../user-error.js';
import { checkFile, needsTypes } from './check-file.js';
import { withoutTypes, type Job, type Reply, type Setup, type Sight } from './protocol.js';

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

/** The project lives no longer than this call, so it can be collected before the next is loaded. */
async function* checkProject(
  files: string[],
  setup: Setup,
  repository: Repository,
  config: Tsconfig,
): AsyncGenerator<Reply> {
  const { TypedProject } = await import('../project/types/typed-project.js');
  const typed = files.filter((file) => needsTypes(file, repository.disk.text(file) ?? '', setup));
  let project: TypedProject | undefined;
  try {
    project = TypedProject.open(repository, config, typed, { isThrifty: true });
  } catch (error) {
    yield { kind: 'sight', sight: withoutTypes({ folder: config.folder, config: config.file }, causeOf(error)) };
  }
  const withSignals = yield* checkEach(files, setup, project);
  if (project) yield { kind: 'sight', sight: sightOf(project, config, files, withSignals) };
}

/** What is wrong with the options that the settings give to the rules, if anything. */
function refusalOf({ profiles = {}, cwd }: Setup): string | undefined {
  for (const [folder, profile] of Object.entries(profiles)) {
    const fault = Object.values(profile.settings.rules).some(Array.isArray) ? faultInOptions(profile) : undefined;
    if (fault !== undefined) return `${relativePath(cwd, path.join(folder, 'package.json'))}: abortlint.rules.${fault}`;
  }
  return undefined;
}

export async function* checkJob({ files, project }: Job, setup: Setup): AsyncGenerator<Reply> {
  const refusal = refusalOf(setup);
  if (refusal !== undefined) {
    yield { kind: 'refused', message: refusal };
  } else if (!project) {
    yield* checkEach(files, setup);
  } else {
    const [{ Disk }, { Repository }] = await Promise.all([
      import('../project/disk.js'),
      import('../project/types/repository.js'),
    ]);
    const fresh = new Repository(new Disk(memory), path.dirname(files[0] ?? project.folder), setup.cwd);
    // What one job remembers for another would be missing from that other's observations.
    const repository = (latest = latest?.root === fresh.root && !setup.observe ? latest : fresh);
    for (const [config, own] of groupBy(files, (file) => repository.tsconfigs.ownerOf(file)))
      yield* checkProject(own, setup, repository, config);
    if (setup.observe) yield { kind: 'observed', observations: repository.disk.observations() };
  }
}
