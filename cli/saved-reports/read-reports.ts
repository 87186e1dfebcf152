// Opens the files that `abortlint report` is given.
import path from 'node:path';
import { readJson } from '../files/json-file.js';
import { lineReaderIn } from '../files/lines.js';
import { statOf } from '../files/paths.js';
import type { Problem } from '../findings/report.js';
import { UserError } from '../user-error.js';
import { parseEslintResults, reportOfEslint, type EslintResults } from './eslint-report.js';
import { localiserOf } from './foreign-paths.js';
import { parseOwnReport, type SavedReport } from './own-report.js';

/** Reads reports of both kinds. One that cannot be used becomes a problem, and one named twice counts once. */
export function readReports(names: string[], cwd: string): { reports: SavedReport[]; problems: Problem[] } {
  const own: SavedReport[] = [];
  const ofEslint: EslintResults[] = [];
  const problems: Problem[] = [];
  for (const [file, name] of new Map(names.map((each) => [path.resolve(cwd, each), each]))) {
    try {
      const content = readJson(file, name);
      const results = parseEslintResults(content, name);
      if (results?.length === 0) throw new UserError(`${name}: This ESLint report lists no files.`);
      if (results) ofEslint.push(results);
      else own.push(parseOwnReport(content, name));
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      problems.push({ message: error.message });
    }
  }

  const named = new Set(own.flatMap(({ findings }) => findings.map(({ file }) => file)));
  const isKnown = (file: string): boolean => named.has(file) || statOf(path.join(cwd, file))?.isFile() === true;
  const converted = ofEslint.map((results) => {
    const localPath = localiserOf(
      results.map(({ filePath }) => filePath),
      cwd,
      isKnown,
    );
    return reportOfEslint(results, localPath, lineReaderIn(cwd));
  });
  // Ours go first: of two accounts of one finding the first is kept, and only ours have the further places.
  return { reports: [...own, ...converted], problems };
}
