// Runs the rules on a parsed file, and turns what they say into findings and warnings.
import type { Source } from '../../eslint-plugin/engine.js';
import { catalogue, gapRule, withoutPrefix } from '../catalogue.js';
import { relativePath } from '../files/paths.js';
import { draftOfMessage } from '../findings/eslint-message.js';
import type { Draft } from '../findings/finding.js';
import { lint, type Message } from '../project/lint.js';
import { parse } from '../project/parse.js';
import { untypedSource } from '../project/to-source.js';
import type { TypedProject } from '../project/types/typed-project.js';
import { describeUnknownRule, remarksOnIdleComments, remarksOnNames, type Remark } from './comments.js';
import type { FileResult, Setup } from './protocol.js';

/** For what ESLint says under a rule's name that is not the rule's own word: a comment that misconfigures it. */
function remarkOf({ ruleId, message, line, column }: Message): Remark {
  const isKnown = catalogue.has(withoutPrefix(ruleId));
  return { line, column, message: isKnown ? message.replace(/\s+/g, ' ').trim() : describeUnknownRule(ruleId) };
}

function draftOf(message: Message, name: string, cwd: string, project?: TypedProject): Draft {
  const draft = draftOfMessage(message, name);
  const end = draft.rule === gapRule ? message.related?.at(-1) : undefined;
  const related = message.related?.map((place) => ({
    ...place,
    file: relativePath(cwd, place.file),
    function: place === end ? project?.functionAt(place) : undefined,
  }));
  return { ...draft, related, harmless: message.harmless };
}

function remarksOnComments(source: Source, setup: Setup, project?: TypedProject): Remark[] {
  const { filename: path } = source;
  // A comment may hide a finding that needs types, so only a check that sees everything can tell that it hides none.
  const views = (): Source[] =>
    project?.seesAllOf(path)
      ? [source, untypedSource(path, parse(path, project.textOf(path) ?? '', { recover: true }))]
      : [];
  return setup.inlineConfig ? [...remarksOnNames(source), ...remarksOnIdleComments(source.text, views, setup)] : [];
}

export function checkSource(source: Source, setup: Setup, project?: TypedProject): FileResult {
  const name = relativePath(setup.cwd, source.filename);
  const messages = lint(source, setup);
  const ofRules = messages.filter(({ messageId }) => messageId !== undefined);
  const findings = ofRules.map((message) => draftOf(message, name, setup.cwd, project));
  const remarks = [
    ...messages.filter(({ messageId }) => messageId === undefined).map(remarkOf),
    ...remarksOnComments(source, setup, project),
  ];
  const warnings = remarks
    .sort((a, b) => a.line - b.line)
    .map(({ line, column, message }) => `${name}:${line}:${column}: ${message}`);
  return { file: source.filename, findings, warnings };
}
