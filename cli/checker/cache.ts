// Keeps the results of a check, with a digest of everything that they rest on: the text of each file that was read,
// each path that was looked for, and each search for callers. With types a project is one unit, and else each file is.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { packageFactsOf, packageRoot } from '../../eslint-plugin/engine.js';
import { fileNamedBy, relativePath, statOf } from '../files/paths.js';
import { writeAtomically } from '../files/write.js';
import { digest } from '../findings/fingerprint.js';
import { defaultCache } from '../invocation/flags.js';
import { Disk, type Memory, type Observations } from '../project/disk.js';
import { profileOf, type Profile } from '../project/profiles.js';
import { tell } from '../terminal/messages.js';
import { causeOf } from '../user-error.js';
import { inBatches } from './jobs.js';
import type { Job, JobResult, Setup } from './protocol.js';

/** The file starts with this, then the digests of its key and its body. */
const mark = 'abortlint cache';

interface Entry extends Pick<JobResult, 'results' | 'sights'> {
  /** A digest of which files were checked, with which settings, and what the rules take from their package.json. */
  asked: string;
  observations: Observations;
}

function versionOf(dependency: string): string {
  const folders = createRequire(import.meta.url).resolve.paths(dependency) ?? [];
  const manifest = folders.map((folder) => path.join(folder, dependency, 'package.json')).find((file) => statOf(file));
  return manifest === undefined ? '' : fs.readFileSync(manifest, 'utf8');
}

/** Its own code and its parsers. A version number would miss a build from Git. */
function digestOfAbortlint(): string {
  const hash = createHash('sha1');
  for (const part of ['dist/cli', 'dist/eslint-plugin']) {
    const folder = fileURLToPath(new URL(part, packageRoot));
    const names = fs.readdirSync(folder).filter((name) => name.endsWith('.js'));
    for (const name of names.sort()) hash.update(fs.readFileSync(path.join(folder, name)));
  }
  return digest(
    hash.digest('hex'),
    ...['oxc-parser', 'ts-morph', 'eslint', '@typescript-eslint/scope-manager'].map(versionOf),
  );
}

const idOf = ({ project, files }: Job): string => (project ? `project ${project.folder}` : `file ${files[0] ?? ''}`);

export class Cache {
  readonly #file: string;
  readonly #setup: Setup;
  readonly #key: string;
  readonly #memory: Memory = new Map();
  readonly #digests = new Map<Profile, string>();
  readonly #packageFacts = new Map<string, string>();
  #entries = new Map<string, Entry>();
  /** Whether the place holds some other file, which must not be written over. */
  #isTaken = false;

  constructor(location: string, setup: Setup) {
    this.#file = fileNamedBy(location, setup.cwd, defaultCache);
    this.#setup = setup;
    this.#key = digest(digestOfAbortlint(), setup.cwd, String(setup.inlineConfig));
    this.#load();
  }

  /** Sorts jobs into those whose results still hold, and those that have to be done. */
  split(jobs: Job[]): { known: JobResult[]; left: Job[] } {
    const known: JobResult[] = [];
    const left: Job[] = [];
    for (const job of jobs.flatMap((each) => (each.project ? each : each.files.map((file) => ({ files: [file] }))))) {
      const entry = this.#entries.get(idOf(job));
      // A file's text is read before it is checked, so that an edit in between makes its result stale.
      if (!('project' in job)) this.#observationsOf(job);
      const holds = entry?.asked === this.#askedBy(job) && new Disk(this.#memory).stillHolds(entry.observations);
      if (holds) known.push({ job, results: entry.results, sights: entry.sights });
      else left.push(job);
    }
    const untyped = left.flatMap(({ project, files }) => (project ? [] : files));
    return { known, left: [...left.filter(({ project }) => project), ...inBatches(untyped)] };
  }

  /** A cache that cannot be saved costs only time, so that is a warning. */
  async save(done: JobResult[]): Promise<void> {
    if (done.length === 0) return;
    const units = done.flatMap((each): JobResult[] =>
      each.job.project
        ? [each]
        : each.results.map((result) => {
            const job = { files: [result.file] };
            return { job, results: [result], sights: [], observations: this.#observationsOf(job) };
          }),
    );
    for (const { job, results, sights, observations } of units) {
      // Only a syntax error is sure to come again. A crash or a failed read may have had a passing cause.
      const mayDiffer = results.some(({ problem }) => problem && !problem.message.startsWith('Cannot be parsed'));
      const lostTypes = sights.some(({ blindSpots }) => blindSpots.some(({ kind }) => kind === 'types'));
      if (observations && !mayDiffer && !lostTypes)
        this.#entries.set(idOf(job), { asked: this.#askedBy(job), observations, results, sights });
    }
    const body = JSON.stringify(
      [...this.#entries].filter(([, { results }]) => results.some(({ file }) => statOf(file))),
    );
    try {
      if (this.#isTaken) throw new Error('the file is not a cache of abortlint');
      await writeAtomically(this.#file, `${mark} ${this.#key} ${digest(body)}\n${body}`);
    } catch (error) {
      tell('warning', `${relativePath(this.#setup.cwd, this.#file)}: The cache is not saved: ${causeOf(error)}.`);
    }
  }

  #load(): void {
    let text: string;
    try {
      text = statOf(this.#file)?.isFile() ? fs.readFileSync(this.#file, 'utf8') : '';
    } catch {
      return;
    }
    this.#isTaken = !mark.startsWith(text.slice(0, mark.length)) && path.basename(this.#file) !== defaultCache;
    const body = text.slice(text.indexOf('\n') + 1);
    if (text.startsWith(`${mark} ${this.#key} ${digest(body)}\n`))
      this.#entries = new Map(JSON.parse(body) as [string, Entry][]);
  }

  #askedBy({ files, project }: Job): string {
    const ofProfiles = files.map((file) => {
      const profile = profileOf(file, this.#setup);
      const known = this.#digests.get(profile) ?? digest(JSON.stringify([profile.rules, profile.settings]));
      this.#digests.set(profile, known);
      return known;
    });
    const ofPackages = files.map((file) => this.#factsOf(path.dirname(file)));
    return digest(project?.config ?? '', files.join('\0'), ofProfiles.join(), ofPackages.join());
  }

  /** A folder with no package of its own has the answers of the one around it. */
  #factsOf(folder: string): string {
    let facts = this.#packageFacts.get(folder);
    if (facts === undefined) {
      const parent = path.dirname(folder);
      const hasOwn =
        parent === folder || ['package.json', 'node_modules'].some((name) => statOf(path.join(folder, name)));
      facts = hasOwn ? JSON.stringify(packageFactsOf(path.join(folder, 'package.json'))) : this.#factsOf(parent);
      this.#packageFacts.set(folder, facts);
    }
    return facts;
  }

  #observationsOf({ files }: Job): Observations {
    const disk = new Disk(this.#memory);
    for (const file of files) disk.text(file);
    return disk.observations();
  }
}
