import { mayHaveSignals } from '../../eslint-plugin/engine.js';
import { relativePath } from '../files/paths.js';
import { FileError, readSourceFile } from '../files/source-file.js';
import { faultInOptions } from '../project/lint.js';
import { tooDeep } from '../project/nesting.js';
import { parse, type Parsed } from '../project/parse.js';
import type { Tsconfig } from '../project/types/tsconfig.js';
import type { TypedProject } from '../project/types/typed-project.js';
import { causeOf } from '../user-error.js';
import { checkSource, untypedSource } from './check-source.js';
import { withoutTypes, type FileResult, type Job, type Reply, type Setup } from './protocol.js';

/** The rules read the types of JSDoc, and ESLint its directives. What any other comment says changes no finding. */
function withoutProse({ code, result }: Parsed): string {
  const prose = result.comments.filter(({ value }) => !/@\w+\s*\{(?!@)|abortlint/.test(value));
  const starts = [0, ...prose.map(({ end }) => end)];
  return starts.map((start, index) => code.slice(start, prose[index]?.start)).join(' ');
}

/** For a file with no types. Most are done with here, before their tree is built. */
function mayHaveFindings(parsed: Parsed, { rules, settings }: Setup): boolean {
  const options = new Set(Object.values(rules.enabled).map((rule) => rule.options));
  const matters = (text: string): boolean =>
    [...options].some((each) => mayHaveSignals(text, each, settings.knownApis));
  return matters(parsed.code) && matters(withoutProse(parsed));
}

function problemOf(error: unknown): { message: string; line?: number; column?: number } {
  if (error instanceof FileError) return { message: error.message, ...error.position };
  if (error instanceof RangeError && error.message.includes('call stack')) return { message: tooDeep };
  return { message: `Not checked, through a fault of abortlint's own: ${causeOf(error).replace(/\s+/g, ' ')}` };
}

async function checkFile(path: string, setup: Setup, project?: TypedProject): Promise<FileResult> {
  const nothing = { file: path, findings: [], warnings: [], repaired: 0 };
  try {
    const file = readSourceFile(path);
    const given = project?.sourceOf(file) ?? parse(path, file.text);
    if ('code' in given && !mayHaveFindings(given, setup)) return nothing;

    return await checkSource(file, 'code' in given ? untypedSource(path, given) : given, setup);
  } catch (error) {
    return { ...nothing, problem: { file: relativePath(setup.cwd, path), ...problemOf(error) } };
  }
}

/** The project lives no longer than this call, so it can be collected before the next is loaded. */
async function* checkProject(files: string[], setup: Setup, tsconfig?: Tsconfig): AsyncGenerator<Reply> {
  let project: TypedProject | undefined;
  if (tsconfig) {
    const { TypedProject } = await import('../project/types/typed-project.js');
    try {
      project = new TypedProject(tsconfig, files);
    } catch (error) {
      yield { kind: 'warning', message: withoutTypes(relativePath(setup.cwd, tsconfig.file), causeOf(error)) };
    }
  }
  yield { kind: 'starting', files };
  for (const file of files) yield { kind: 'checked', result: await checkFile(file, setup, project) };
}

/** TypeScript is loaded only for a job that has types. */
export async function* checkJob({ files, tsconfig }: Job, setup: Setup): AsyncGenerator<Reply> {
  const refusal = Object.values(setup.settings.rules).some(Array.isArray) ? faultInOptions(setup) : undefined;
  if (refusal !== undefined) {
    yield { kind: 'refused', message: `package.json: abortlint.rules.${refusal}` };
  } else if (tsconfig === undefined) {
    yield* checkProject(files, setup);
  } else {
    const { sortIntoProjects } = await import('../project/types/tsconfig.js');
    const { owners, broken } = sortIntoProjects(tsconfig, files);
    for (const { file, cause } of broken)
      yield { kind: 'warning', message: withoutTypes(relativePath(setup.cwd, file), cause) };
    for (const [owner, own] of owners) yield* checkProject(own, setup, owner);
  }
}
