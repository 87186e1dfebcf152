import type { Source } from '../../eslint-plugin/engine.js';
import { catalogue, withoutPrefix } from '../catalogue.js';
import { relativePath } from '../files/paths.js';
import type { SourceFile } from '../files/source-file.js';
import { draftOfMessage } from '../findings/eslint-message.js';
import { lint, type Message } from '../project/lint.js';
import { repairFile } from '../project/repair.js';
import { didYouMean } from '../wording.js';
import type { FileResult, Setup } from './protocol.js';

/** For what ESLint says under a rule's name that is not the rule's own word: a comment that misconfigures it. */
function complaintOf({ ruleId, message }: Message): string {
  const name = withoutPrefix(ruleId);
  if (catalogue.has(name)) return message.replace(/\s+/g, ' ').trim();
  return `A comment names the unknown rule "${ruleId}".${didYouMean(name, [...catalogue.keys()])}`;
}

/** Runs the rules on a file, and repairs it if asked to. */
export async function checkSource(file: SourceFile, source: Source, setup: Setup): Promise<FileResult> {
  const name = relativePath(setup.cwd, file.path);
  const messages = lint(source, setup);
  const ofRules = messages.filter(({ messageId }) => messageId !== undefined);
  const findings = ofRules.map((message) => ({
    ...draftOfMessage(message, name),
    related: message.related?.map((place) => ({ ...place, file: relativePath(setup.cwd, place.file) })),
  }));
  const warnings = messages
    .filter(({ messageId }) => messageId === undefined)
    .map((message) => `${name}:${message.line}:${message.column}: ${complaintOf(message)}`);
  const { repaired, failure } = await repairFile(file, ofRules, setup.fix);
  const problem = failure === undefined ? undefined : { file: name, message: `Not fixed: ${failure}.` };
  return { file: file.path, findings, warnings, repaired, problem };
}
