import { relativePath } from '../files/paths.js';
import { FileError, readSourceFile } from '../files/source-file.js';
import { tooDeep } from '../project/nesting.js';
import { parse } from '../project/parse.js';
import { causeOf } from '../user-error.js';
import type { FileResult, Job, Reply, Setup } from './protocol.js';

/** Without types, the rules find nothing in a file that says neither. */
const mentionsSignals = /abort|signal/i;

function problemOf(error: unknown): { message: string; line?: number; column?: number } {
  if (error instanceof FileError) return { message: error.message, ...error.position };
  if (error instanceof RangeError && error.message.includes('call stack')) return { message: tooDeep };
  return { message: `Not checked, through a fault of abortlint's own: ${causeOf(error).replace(/\s+/g, ' ')}` };
}

async function checkFile(path: string, setup: Setup): Promise<FileResult> {
  const nothing = { file: path, findings: [], warnings: [], repaired: 0 };
  try {
    const file = readSourceFile(path);
    const parsed = parse(path, file.text);
    if (!mentionsSignals.test(parsed.code)) return nothing;
    const { checkSource, untypedSource } = await import('./check-source.js');
    return await checkSource(file, untypedSource(path, parsed), setup);
  } catch (error) {
    return { ...nothing, problem: { file: relativePath(setup.cwd, path), ...problemOf(error) } };
  }
}

async function refusalOf(setup: Setup): Promise<string | undefined> {
  if (!Object.values(setup.settings.rules).some(Array.isArray)) return undefined;
  const { faultInOptions } = await import('../project/lint.js');
  return faultInOptions(setup);
}

export async function* checkJob(job: Job, setup: Setup): AsyncGenerator<Reply> {
  const refusal = await refusalOf(setup);
  if (refusal !== undefined) {
    yield { kind: 'refused', message: `package.json: abortlint.rules.${refusal}` };
    return;
  }
  for (const file of job.files) {
    yield { kind: 'started', file };
    yield { kind: 'checked', result: await checkFile(file, setup) };
  }
}
