// Checks one file, and spends as little as it can on one in which no rule can find anything.
import { isProse, mayHaveSignals, whyAside } from '../../eslint-plugin/engine.js';
import { catalogue } from '../catalogue.js';
import { relativePath } from '../files/paths.js';
import { FileError, readSourceFile } from '../files/source-file.js';
import { listsAnyHarmless } from '../invocation/rule-selection.js';
import { isDataFile } from '../project/data-files.js';
import { tooDeep } from '../project/nesting.js';
import { parse, surelyParses, type Parsed } from '../project/parse.js';
import { profileOf, type Profile } from '../project/profiles.js';
import { isNamedAsTest } from '../project/test-files.js';
import { untypedSource } from '../project/to-source.js';
import type { TypedProject } from '../project/types/typed-project.js';
import { causeOf } from '../user-error.js';
import { checkSource } from './check-source.js';
import type { FileResult, Setup } from './protocol.js';

/** The rules read the types of JSDoc, and ESLint its directives. What any other comment says changes no finding. */
function withoutProse({ code, result }: Parsed): string {
  const prose = result.comments.filter((comment) => isProse(comment) && !comment.value.includes('abortlint'));
  const starts = [0, ...prose.map(({ end }) => end)];
  return starts.map((start, index) => code.slice(start, prose[index]?.start)).join(' ');
}

function showsSignals(text: string, { rules, settings }: Profile): boolean {
  const options = new Set(Object.values(rules.enabled).map((rule) => rule.options));
  return [...options].some((each) => mayHaveSignals(text, each, settings.knownApis));
}

/** Some rules also find things where there is no signal. */
const interestsRules = (text: string, profile: Profile): boolean =>
  showsSignals(text, profile) ||
  Object.keys(profile.rules.enabled).some((name) => catalogue.get(name)?.alsoReads?.(text));

/** `async function run(job: Job)`, `async ({ url }: Job) =>`. */
const asyncWithNamedType = /\basync\b[^(;]{0,80}\([^()]{0,300}[\w}?]: *[A-Z]/;

/**
 * Whether a file has to join its project's program. Tests are often half of a project's text, and types cost more than
 * all else. What is found in a test or an example is harmless, so it gets none where such findings are only counted.
 * Where they are listed, a test that mentions no signal joins only if it has a helper that may be handed one.
 */
export function needsTypes(path: string, text: string, setup: Setup): boolean {
  const profile = profileOf(path, setup);
  if ((!listsAnyHarmless(profile.rules) && whyAside(path, setup.cwd)) || isDataFile(text)) return false;
  return !isNamedAsTest(path) || showsSignals(text, profile) || asyncWithNamedType.test(text);
}

function problemOf(error: unknown): { message: string; line?: number; column?: number } {
  if (error instanceof FileError) return { message: error.message, ...error.position };
  if (error instanceof RangeError && error.message.includes('call stack')) return { message: tooDeep };
  return { message: `Not checked, because of a bug in abortlint: ${causeOf(error).replace(/\s+/g, ' ')}` };
}

function warningsOf({ recoveredFrom }: Parsed, name: string): string[] {
  if (!recoveredFrom) return [];
  const { cause, position } = recoveredFrom;
  return [`${name}:${position.line}:${position.column}: ${cause}. The file is checked in spite of this syntax error.`];
}

/** `mayHaveSignal` is false where the file is known to have no signal, so that no blind spot can matter to it. */
export function checkFile(
  path: string,
  setup: Setup,
  project?: TypedProject,
): { result: FileResult; mayHaveSignal: boolean } {
  const name = relativePath(setup.cwd, path);
  const nothing = { file: path, findings: [], warnings: [] };
  try {
    const known = project?.textOf(path);
    const its = known === undefined ? undefined : project;
    const text = known ?? readSourceFile(path).text;
    const typed = its !== undefined;
    const profile = profileOf(path, setup);
    const isNamed = interestsRules(text, profile) && !isDataFile(text);
    // Every file's syntax is checked, by one parser or the other.
    const needsNoTree = !isNamed && (its?.vouchesFor(path) === true || surelyParses(path, text));
    const parsed = needsNoTree ? undefined : parse(path, text, { recover: true });
    const warnings = parsed ? warningsOf(parsed, name) : [];
    const verdict =
      isNamed && parsed && interestsRules(withoutProse(parsed), profile) ? 'yes' : its?.hasSilentSignal(path);
    if (verdict !== 'yes') return { result: { ...nothing, warnings, typed }, mayHaveSignal: verdict === 'unknown' };

    const source =
      its?.sourceOf({ path, text }, parsed) ?? untypedSource(path, parsed ?? parse(path, text, { recover: true }));
    const result = checkSource(source, setup, its);
    return { result: { ...result, warnings: [...warnings, ...result.warnings], typed }, mayHaveSignal: true };
  } catch (error) {
    if (project && !(error instanceof FileError)) {
      // The checker can overflow the stack on generated code that the rules alone can handle.
      const untyped = checkFile(path, setup);
      if (!untyped.result.problem)
        untyped.result.warnings.push(`${name}: It is checked without types, which failed: ${causeOf(error)}.`);
      return untyped;
    }
    return { result: { ...nothing, problem: { file: name, ...problemOf(error) } }, mayHaveSignal: false };
  }
}
