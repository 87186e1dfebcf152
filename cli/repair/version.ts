// The files as they would be after some edits, and what the rules and the compiler say of them. Nothing is written.
import type { Rule } from 'eslint';
import type { Source } from '../../eslint-plugin/engine.js';
import { FileError, readSourceFile, type SourceFile } from '../files/source-file.js';
import { lint, type LintSetup, type Message } from '../project/lint.js';
import { parse } from '../project/parse.js';
import { untypedSource } from '../project/to-source.js';
import type { TypedProject } from '../project/types/typed-project.js';
import { causeOf } from '../user-error.js';

/** By absolute path. Each file's edits are in the order of its text, and do not overlap. */
export type Edits = ReadonlyMap<string, readonly Rule.Fix[]>;

/** An error of the parser's or the compiler's. Those of one `kind` are counted together. */
export interface CodeError {
  kind: string;
  message: string;
}

function applied(text: string, edits: readonly Rule.Fix[]): string {
  const lineEnd = /\r\n|[\r\n]/.exec(text)?.[0] ?? '\n';
  // Where the ends are mixed, an edit may carry old lines of either kind, which must stay as they are.
  const isUniform = !/[\r\n]/.test(text.replaceAll(lineEnd, ''));
  let [result, from] = ['', 0];
  for (const { range, text: added } of edits) {
    result += text.slice(from, range[0]) + (isUniform ? added.replace(/\r\n|[\r\n]/g, lineEnd) : added);
    from = range[1];
  }
  return result + text.slice(from);
}

/** What has been worked out about one text of one file. */
interface Facts {
  source?: Source;
  findings?: Message[];
  errors?: CodeError[];
}

export class Version {
  readonly #facts = new Map<string, Facts>();
  readonly #setup: LintSetup;

  constructor(
    setup: LintSetup,
    readonly project?: TypedProject,
    /** The files as they were read. All the versions of a run share them. */
    readonly originals = new Map<string, SourceFile>(),
    /** The texts that differ from those. */
    readonly texts: ReadonlyMap<string, string> = new Map(),
  ) {
    this.#setup = setup;
  }

  with(edits: Edits): Version {
    const changed = new Map([...edits].map(([file, each]) => [file, applied(this.textOf(file), each)]));
    const typed = new Map([...changed].filter(([file]) => this.project?.textOf(file) !== undefined));
    const project = typed.size > 0 ? this.project?.withTexts(typed) : this.project;
    return new Version(this.#setup, project, this.originals, new Map([...this.texts, ...changed]));
  }

  /** Throws a `FileError`. */
  textOf(file: string): string {
    const original = this.originals.get(file) ?? readSourceFile(file);
    this.originals.set(file, original);
    return this.texts.get(file) ?? original.text;
  }

  #factsOf(file: string): Facts {
    const facts = this.#facts.get(file) ?? {};
    this.#facts.set(file, facts);
    return facts;
  }

  /** Throws a `FileError`. */
  sourceOf(file: string): Source {
    const text = this.textOf(file);
    return (this.#factsOf(file).source ??=
      this.project?.sourceOf({ path: file, text }) ?? untypedSource(file, parse(file, text, { recover: true })));
  }

  /** None for a file that the rules do not get through. The check that follows says why. */
  findingsIn(file: string): Message[] {
    const facts = this.#factsOf(file);
    try {
      facts.findings ??= lint(this.sourceOf(file), this.#setup).filter(({ messageId }) => messageId);
    } catch (error) {
      Object.assign(facts, { findings: [], errors: [{ kind: 'unchecked', message: causeOf(error) }] });
    }
    return facts.findings ?? [];
  }

  /** That the rules did not get through counts as an error, or it would look as if every finding had gone. */
  errorsIn(file: string): CodeError[] {
    this.findingsIn(file);
    return (this.#factsOf(file).errors ??= [...this.#syntaxErrorsIn(file), ...this.#typeErrorsIn(file)]);
  }

  #syntaxErrorsIn(file: string): CodeError[] {
    try {
      const { errors } = parse(file, this.textOf(file), { semantic: true, recover: true }).result;
      return errors.map(({ message }) => ({ kind: 'syntax', message }));
    } catch (error) {
      if (!(error instanceof FileError)) throw error;
      return [{ kind: 'unreadable', message: error.message }];
    }
  }

  #typeErrorsIn(file: string): CodeError[] {
    const program = this.project?.program;
    const tree = program?.getSourceFile(file);
    return (program && tree ? program.getSemanticDiagnostics(tree) : []).map(({ code, messageText }) => ({
      kind: `TS${code}`,
      message: typeof messageText === 'string' ? messageText : messageText.messageText,
    }));
  }
}
