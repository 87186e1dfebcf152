import path from 'node:path';
import { lineReaderIn } from '../files/lines.js';
import { relativePath, statOf } from '../files/paths.js';
import { writeAtomically } from '../files/write.js';
import type { Finding } from '../findings/finding.js';
import type { Problem } from '../findings/report.js';
import { defaultBaseline } from '../invocation/flags.js';
import type { Invocation } from '../invocation/invocation.js';
import { tell } from '../terminal/messages.js';
import { causeOf, UserError } from '../user-error.js';
import { counted } from '../wording.js';
import { formatBaseline, readBaseline, type Suppression } from './baseline-file.js';
import { candidatesOf, match } from './match.js';

/** What only the command knows of how its findings stand to a baseline. */
export interface Scope {
  /** Whether it looked where an entry points, so that finding nothing there means that it is mended. */
  wouldHaveFound: (entry: Suppression) => boolean;
  /** For a finding that a baseline has let through already. Matched again, it would take its hidden twin's entry. */
  isKnownToBeNew?: (finding: Finding) => boolean;
}

function locate({ cwd, options }: Invocation): string {
  const named = path.resolve(cwd, options.baselineFile ?? defaultBaseline);
  const isFolder = /[/\\]$/.test(options.baselineFile ?? '') || statOf(named)?.isDirectory();
  return isFolder ? path.join(named, defaultBaseline) : named;
}

async function save(file: string, name: string, entries: Suppression[]): Promise<void> {
  try {
    await writeAtomically(file, formatBaseline(entries));
  } catch (error) {
    throw new UserError(`${name}: Cannot be written: ${causeOf(error)}.`);
  }
}

async function newFindings(invocation: Invocation, findings: Finding[], scope: Scope): Promise<Finding[]> {
  const { cwd, options, rules } = invocation;
  const file = locate(invocation);
  const name = relativePath(cwd, file);
  const exists = statOf(file) !== undefined;
  if (!exists && options.baseline === 'apply' && options.baselineFile === undefined) return findings;

  const entries = !exists && options.baseline === 'record' ? [] : readBaseline(file, name);
  const candidates = candidatesOf(findings, lineReaderIn(cwd));
  const pairs = match(
    candidates.filter(({ finding }) => !scope.isKnownToBeNew?.(finding)),
    entries,
  );
  const fresh = candidates.filter((candidate) => !pairs.has(candidate));
  const used = new Set(pairs.values());
  const isMended = (entry: Suppression): boolean =>
    !used.has(entry) && (rules.only?.includes(entry.rule) ?? true) && scope.wouldHaveFound(entry);
  const kept = entries.filter((entry) => !isMended(entry));
  const mended = counted(entries.length - kept.length, 'mended finding');

  if (options.baseline === 'record') {
    await save(file, name, [...kept, ...fresh.map(({ entry }) => entry)]);
    tell('note', `Recorded ${counted(fresh.length, 'new finding')} in ${name}.`);
    return [];
  }
  if (options.baseline === 'prune') {
    if (kept.length < entries.length) await save(file, name, kept);
    tell('note', `Dropped ${mended} from ${name}.`);
  } else if (kept.length < entries.length && invocation.command === 'check') {
    tell('note', `${name} still lists ${mended}. --prune-suppressions drops what is mended.`);
  }
  return fresh.map(({ finding }) => finding);
}

/**
 * Leaves the findings that the baseline does not hide, and records or prunes if asked to. A baseline that cannot be
 * used hides nothing, and is not written over.
 */
export async function applyBaseline(
  invocation: Invocation,
  findings: Finding[],
  scope: Scope,
): Promise<{ findings: Finding[]; problem?: Problem }> {
  try {
    return { findings: await newFindings(invocation, findings, scope) };
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    return { findings, problem: { message: error.message } };
  }
}
