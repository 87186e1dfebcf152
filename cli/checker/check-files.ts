// Runs the rules on files, in workers or from the cache, and gathers what they found and how well they could see.
import { groupBy, projectRules } from '../../eslint-plugin/engine.js';
import { relativePath } from '../files/paths.js';
import { unsavedTexts } from '../files/source-file.js';
import { describeBlindSpots } from '../findings/blind-spot.js';
import { needsOf, type CheckedFiles } from '../findings/covered.js';
import type { Draft } from '../findings/finding.js';
import type { Problem } from '../findings/report.js';
import type { Invocation } from '../invocation/invocation.js';
import { profileOf, profilesFor, type Profile } from '../project/profiles.js';
import { remembering } from '../remembering.js';
import { startProgress } from '../terminal/progress.js';
import { planJobs } from './jobs.js';
import { runJobs } from './pool.js';
import type { FileResult, Job, JobResult, Setup } from './protocol.js';

export interface Checked {
  findings: Draft[];
  problems: Problem[];
  warnings: string[];
  blindSpots: string[];
  /** The files that the rules got through. */
  covered: CheckedFiles[];
}

async function runWithProgress(jobs: Job[], setup: Setup): Promise<JobResult[]> {
  const progress = startProgress({ verb: 'checked', total: jobs.flatMap(({ files }) => files).length }, process.stderr);
  try {
    return await runJobs(jobs, setup, progress.advance);
  } finally {
    progress.stop();
  }
}

async function runCached(jobs: Job[], setup: Setup, location: string): Promise<JobResult[]> {
  const { Cache } = await import('./cache.js');
  const cache = new Cache(location, setup);
  const { known, left } = cache.split(jobs);
  const done = await runWithProgress(left, { ...setup, observe: true });
  await cache.save(done);
  return [...known, ...done];
}

/** Takes absolute paths. */
export async function checkFiles(files: string[], invocation: Invocation): Promise<Checked> {
  const { cwd, options, rules } = invocation;
  const { inlineConfig, fix } = options;
  const setup = { ...profilesFor(files, invocation), cwd, inlineConfig, fix, observe: false, unsaved: unsavedTexts() };
  const cache = fix === 'none' && options.input.from !== 'stdin' ? options.cacheLocation : undefined;
  const jobs = planJobs(files, options.types, setup);
  const done = await (cache === undefined ? runWithProgress(jobs, setup) : runCached(jobs, setup, cache));

  const { problems, warnings, ...rest } = gather(files, done, setup);
  const blindRules = options.types ? [] : (rules.only ?? []).filter((name) => name in projectRules);
  return {
    ...rest,
    problems,
    warnings: [...blindRules.map((name) => `${name} can find nothing with --no-types.`), ...warnings],
  };
}

/** Puts the jobs' results in the order of `files`, and notes with each finding how it was found. */
function gather(files: string[], done: JobResult[], setup: Setup): Checked {
  const { cwd, inlineConfig } = setup;
  const byFile = new Map(done.flatMap(({ results }) => results.map((result) => [result.file, result])));
  const results = files.flatMap((file) => byFile.get(file) ?? []);
  const sights = done.flatMap((each) => each.sights);
  const despiteOf = new Map(sights.flatMap((sight) => sight.files.map((file) => [file, sight.despite])));
  const needsUnder = remembering((profile: Profile) =>
    remembering((typed: boolean) => {
      const names = Object.keys(profile.rules.enabled);
      return Object.fromEntries(names.map((rule) => [rule, needsOf(rule, profile, { typed, inlineConfig })]));
    }),
  );
  const conditionsOf = ({ file, typed = false }: FileResult): Omit<CheckedFiles, 'files'> => ({
    rules: needsUnder(profileOf(file, setup))(typed),
    despite: despiteOf.get(file),
  });
  const checked = results.filter(({ problem }) => !problem).map((result) => ({ result, how: conditionsOf(result) }));

  return {
    findings: checked.flatMap(({ result, how }) =>
      result.findings.map((each) => ({ ...each, needs: how.rules[each.rule], despite: how.despite })),
    ),
    problems: results.flatMap(({ problem }) => problem ?? []),
    warnings: results.flatMap(({ warnings }) => warnings),
    blindSpots: describeBlindSpots(
      sights.flatMap(({ blindSpots }) => blindSpots),
      cwd,
    ),
    covered: [...groupBy(checked, ({ how }) => JSON.stringify(how)).values()].map((alike) => ({
      files: alike.map(({ result }) => relativePath(cwd, result.file)),
      rules: {},
      ...alike[0]?.how,
    })),
  };
}
