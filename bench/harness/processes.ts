import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import spawn from 'cross-spawn';
import * as v from 'valibot';
import { built, inScratch, projectRoot, readJson } from './folders.js';

export const abortlint = path.join(projectRoot, 'dist/cli/bin.js');

export interface Outcome {
  status: number;
  stdout: string;
  stderr: string;
  /** By the clock on the wall. */
  ms: number;
}

interface Options {
  cwd: string;
  /** The exit codes of a run that did its job. Any other throws, so that no failure is timed as a success. */
  accept?: number[];
  env?: Record<string, string>;
}

/** The exit codes of a linter that got through, with or without findings. */
export const linted = [0, 1];

export function execute(command: string, args: string[], { cwd, accept = [0], env }: Options): Outcome {
  const started = performance.now();
  const { status, signal, stdout, stderr, error } = spawn.sync(command, args, {
    cwd,
    env: { ...process.env, NO_COLOR: '1', ...env },
    encoding: 'utf8',
    maxBuffer: 2 ** 29,
  });
  if (status !== null && accept.includes(status)) return { status, stdout, stderr, ms: performance.now() - started };
  const line = [command, ...args].join(' ').slice(0, 200);
  const output = error ? error.message : (stdout + stderr).slice(-2000);
  throw new Error(`${line} ended with ${String(status ?? signal)} in ${cwd}\n${output}`);
}

export const node = (args: string[], options: Options): Outcome => execute(process.execPath, args, options);

const report = v.object({
  findings: v.array(v.object({ rule: v.string(), severity: v.string(), file: v.string(), line: v.number() })),
});

export type Finding = v.InferOutput<typeof report>['findings'][number];

/** Runs `abortlint <before> <after>` with a JSON report. The findings come back with absolute paths. */
export const findingsOf = (cwd: string, before: string[], after: string[]): Outcome & { findings: Finding[] } =>
  inScratch((scratch) => {
    const file = path.join(scratch, 'report.json');
    const flags = ['--format', 'json', '--output-file', file];
    const outcome = node([abortlint, ...before, ...flags, ...after], { cwd, accept: linted });
    const { findings } = v.parse(report, readJson(file));
    return { ...outcome, findings: findings.map((each) => ({ ...each, file: path.resolve(cwd, each.file) })) };
  });

/** The peak resident memory of each Node process of a run, added up, in bytes. They need not peak together. */
export const peakMemoryOf = (args: string[], options: Options): number =>
  inScratch((folder) => {
    const env = { NODE_OPTIONS: `--import ${pathToFileURL(built('loads/peak-memory.js')).href}`, PEAKS_FOLDER: folder };
    node(args, { ...options, env });
    const peaks = fs.readdirSync(folder).map((name) => Number(fs.readFileSync(path.join(folder, name), 'utf8')));
    if (peaks.includes(0)) throw new Error('A process ended without telling its peak memory.');
    return peaks.reduce((sum, peak) => sum + peak, 0);
  });
