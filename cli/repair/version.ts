// The files as they would be after some edits, and what the rules and the compiler say of them. Nothing is written.
import path from 'node:path';
import { Obstacle, splitLines, type Edit, type Project, type Repair, type Source } from '../../eslint-plugin/engine.js';
import { withoutPrefix } from '../catalogue.js';

import { FileError, readSourceFile, type SourceFile } from '../files/source-file.js';
import { listsHarmless } from '../invocation/rule-selection.js';
import { Disk } from '../project/disk.js';
import { lint, type LintSetup, type Message } from '../project/lint.js';
import { parse } from '../project/parse.js';
import { profileOf } from '../project/profiles.js';

import { untypedSource } from '../project/to-source.js';
import { Repository } from '../project/types/repository.js';
import type { TypedProject } from '../project/types/typed-project.js';
import { causeOf } from '../user-error.js';
import { untypedProject } from './untyped-project.js';

/** By absolute path. Each file's edits are in the order of its text, and do not overlap. */
export type Edits = ReadonlyMap<string, readonly Edit[]>;

/** An error of the parser's or the compiler's. Those of one `kind` are counted together. */
export interface CodeError {
  kind: string;
  message: string;
}

function applied(text: string, edits: readonly Edit[]): string {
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
  lines?: string[];
  findings?: Message[];
  /** The same with the other files in sight, by their places. */
  inRepository?: Map<string, Message>;
  errors?: CodeError[];
}

type Setup = LintSetup & { cwd: string };

/** What all the versions of a run have in common. */
interface Shared {
  setup: Setup;
  /** The files as they were read. */
  originals: Map<string, SourceFile>;
  /** For a run with no types. */
  repository?: Repository;
}

export class Version {
  readonly #facts = new Map<string, Facts>();
  readonly #shared: Shared;
  #project: TypedProject | (() => TypedProject) | undefined;
  #untypedProject: Project | undefined;

  private constructor(
    shared: Shared,
    project: TypedProject | (() => TypedProject) | undefined,
    /** The texts that differ from the files'. */
    readonly texts: ReadonlyMap<string, string>,
  ) {
    this.#shared = shared;
    this.#project = project;
  }

  /** The files as they are. */
  static first(setup: Setup, project?: TypedProject): Version {
    return new Version({ setup, originals: new Map() }, project, new Map());
  }

  get originals(): ReadonlyMap<string, SourceFile> {
    return this.#shared.originals;
  }

  /** A program is built only for a version that is asked about. */
  get project(): TypedProject | undefined {
    if (typeof this.#project === 'function') this.#project = this.#project();
    return this.#project;
  }

  with(edits: Edits): Version {
    const { project } = this;
    const changed = new Map([...edits].map(([file, each]) => [file, applied(this.textOf(file), each)]));
    const typed = new Map([...changed].filter(([file]) => project?.textOf(file) !== undefined));
    const next = project && typed.size > 0 ? () => project.withTexts(typed) : project;
    return new Version(this.#shared, next, new Map([...this.texts, ...changed]));
  }

  linesOf(file: string): string[] {
    return (this.#factsOf(file).lines ??= splitLines(this.textOf(file)));
  }

  /** Throws a `FileError`. */
  textOf(file: string): string {
    const original = this.originals.get(file) ?? readSourceFile(file);
    this.#shared.originals.set(file, original);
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

  /** The repair of a finding. With no types it comes from a second look at the file, as a part of its repository. */
  repairOf(file: string, message: Message): Repair<string> | undefined {
    const { setup } = this.#shared;
    const own = message.repair?.();
    const needsCallers = Array.isArray(own) && own[0]?.kind === 'stops-more';
    if (!needsCallers || this.sourceOf(file).services.abortlint?.project) return own;
    this.#shared.repository ??= new Repository(new Disk(), path.dirname(file), setup.cwd);
    const source = (this.#untypedProject ??= untypedProject(this.#shared.repository, this.texts)).sourceOf(file);
    const keyOf = ({ ruleId, line, column }: Message): string => `${ruleId}:${line}:${column}`;
    const again = (this.#factsOf(file).inRepository ??= new Map(
      (source ? lint(source, setup) : []).map((each) => [keyOf(each), each]),
    ));
    return (
      again.get(keyOf(message))?.repair?.() ??
      new Obstacle('With the other files in sight it is no finding.', 'Check this file without --no-types.')
    );
  }

  /** Those that a report would list. None for a file that the rules do not get through. The check that follows says why. */
  findingsIn(file: string): Message[] {
    const facts = this.#factsOf(file);
    try {
      const { rules } = profileOf(file, this.#shared.setup);
      facts.findings ??= lint(this.sourceOf(file), this.#shared.setup).filter(
        ({ messageId, harmless, ruleId }) =>
          messageId && (harmless === undefined || listsHarmless(rules, withoutPrefix(ruleId))),
      );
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
