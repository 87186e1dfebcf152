import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import type { Report } from '../../cli/findings/report.js';
import { scratch, type Files } from '../cli/scratch.js';

export const bin = fileURLToPath(new URL('../../dist/cli/bin.js', import.meta.url));

/** A new folder that holds `files`, and ways to run the built CLI in it. */
export function project(files: Files, env: NodeJS.ProcessEnv = {}) {
  const folder = scratch(files);
  /** The same from a subfolder, or with `input` on standard input. */
  const from = (cwd: string, input?: string | Buffer) => {
    const abortlint = (...args: string[]) =>
      spawnSync(process.execPath, [bin, ...args], {
        cwd: folder.at(cwd),
        input,
        encoding: 'utf8',
        env: { ...process.env, NO_COLOR: '1', ...env },
        maxBuffer: 2 ** 28,
      });
    const json = (...args: string[]) => {
      const { status, stdout, stderr } = abortlint('--format', 'json', ...args);
      const report: Report = JSON.parse(stdout);
      return { status, stderr, ...report, places: report.findings.map(({ file, line }) => `${file}:${line}`) };
    };
    return { abortlint, json };
  };
  return { ...folder, ...from('.'), from };
}
