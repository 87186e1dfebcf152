import path from 'node:path';
import { ts } from 'ts-morph';
import { groupBy } from '../../../eslint-plugin/engine.js';
import { readFile } from './compiler-host.js';

export interface Tsconfig {
  /** An absolute path. */
  file: string;
  parsed: ts.ParsedCommandLine;
  includes: Set<string>;
}

export interface BrokenTsconfig {
  file: string;
  cause: string;
}

/** An option or a value that only another version of TypeScript knows, or an empty list of files, spoils no type. */
const harmless = new Set([5023, 5025, 6046, 18002, 18003]);

function readTsconfig(file: string): Tsconfig | BrokenTsconfig {
  const faults: ts.Diagnostic[] = [];
  const parsed = ts.getParsedCommandLineOfConfigFile(file, undefined, {
    ...ts.sys,
    readFile,
    onUnRecoverableConfigFileDiagnostic: (fault) => faults.push(fault),
  });
  const [fault] = parsed
    ? ts.getConfigFileParsingDiagnostics(parsed).filter(({ code }) => !harmless.has(code))
    : faults;
  if (parsed && !fault) return { file, parsed, includes: new Set(parsed.fileNames.map((name) => path.resolve(name))) };
  const line = fault?.file?.getLineAndCharacterOfPosition(fault.start ?? 0).line;
  const cause = ts.flattenDiagnosticMessageText(fault?.messageText, ' ').replace(/\.$/, '');
  return { file, cause: line === undefined ? cause : `${cause} (line ${line + 1})` };
}

/**
 * Sorts files by the project that they belong to: their nearest tsconfig.json, unless it leaves them to one that it
 * references. A file that no project includes, as tests and scripts often are, goes with the nearest all the same.
 */
export function sortIntoProjects(
  nearest: string,
  files: string[],
): { owners: Map<Tsconfig | undefined, string[]>; broken: BrokenTsconfig[] } {
  const root = readTsconfig(nearest);
  if ('cause' in root) return { owners: new Map([[undefined, files]]), broken: [root] };

  const sound = [root];
  const broken: BrokenTsconfig[] = [];
  const seen = new Set([nearest]);
  const ownerOf = (file: string): Tsconfig | undefined => sound.find(({ includes }) => includes.has(file));
  // The list grows as it is walked.
  for (const { parsed } of sound) {
    if (files.every(ownerOf)) break;
    for (const reference of parsed.projectReferences ?? []) {
      const file = path.resolve(ts.resolveProjectReferencePath(reference));
      if (seen.has(file)) continue;
      seen.add(file);
      const referenced = readTsconfig(file);
      if ('cause' in referenced) broken.push(referenced);
      else sound.push(referenced);
    }
  }
  return { owners: groupBy(files, (file) => ownerOf(file) ?? root), broken };
}
