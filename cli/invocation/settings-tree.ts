// The settings of each folder. A package's extend those of the folders above it, so a file is checked in the same way
// from whichever folder abortlint is started.
import path from 'node:path';
import { parseSettings, SettingsError, type Settings } from '../../eslint-plugin/engine.js';
import { readJson } from '../files/json-file.js';
import { isInDependency, isWithin, relativePath, statOf } from '../files/paths.js';
import { textIfReadable } from '../files/source-file.js';
import type { Problem } from '../findings/report.js';
import { UserError } from '../user-error.js';
import { knownRule } from './rule-selection.js';

/** The `"abortlint"` of one package.json, on top of those above it. */
export interface Level {
  /** The folder of the package.json. Paths in its settings start here. */
  folder: string;
  /** Joined with those of `outer`, except for `ignore`, whose patterns start in another folder at each level. */
  settings: Settings;
  outer?: Level;
}

/** As in ESLint, a severity alone keeps the options that the rule had. */
function joinRules(outer: Settings['rules'], inner: Settings['rules']): Settings['rules'] {
  const rules = { ...outer };
  for (const [name, entry] of Object.entries(inner)) {
    const [severity, own] = Array.isArray(entry) ? entry : [entry];
    const earlier = outer[name];
    const options = own ?? (Array.isArray(earlier) ? earlier[1] : undefined);
    rules[name] = options ? [severity, options] : severity;
  }
  return rules;
}

function join({ folder, settings: outer }: Level, inner: Settings, given: object): Settings {
  const accepted = outer.accept.map((entry) =>
    entry.file === undefined ? entry : { ...entry, file: path.resolve(folder, entry.file) },
  );
  return {
    ...inner,
    rules: joinRules(outer.rules, inner.rules),
    knownApis: [...inner.knownApis, ...outer.knownApis],
    accept: [...inner.accept, ...accepted],
    failOnLatent: ('failOnLatent' in given ? inner : outer).failOnLatent,
  };
}

export class SettingsTree {
  /** Of the files below the working folder that are not JSON. Their folders get the settings of those above. */
  readonly problems: Problem[] = [];
  readonly #cwd: string;
  readonly #levels = new Map<string, Level | undefined>();

  constructor(cwd: string) {
    this.#cwd = cwd;
  }

  /** The nearest level at or above `folder`. Throws a `UserError`. */
  levelOf(folder: string): Level | undefined {
    if (!this.#levels.has(folder)) this.#levels.set(folder, this.#find(folder));
    return this.#levels.get(folder);
  }

  /** What holds in `folder`. One that is elsewhere, and has no settings of its own, gets those of the working folder. */
  effectiveIn(folder: string): Level {
    const level = this.levelOf(folder) ?? (isWithin(this.#cwd, folder) ? undefined : this.levelOf(this.#cwd));
    return level ?? { folder: this.#cwd, settings: parseSettings({}, 'abortlint') };
  }

  #find(folder: string): Level | undefined {
    const parent = path.dirname(folder);
    const above = (): Level | undefined => (parent === folder ? undefined : this.levelOf(parent));
    const given = isInDependency(relativePath(this.#cwd, folder)) ? undefined : this.#read(folder);
    if (!given) return above();
    // A repository that has settings takes none from a folder that it happens to lie in.
    const outer = statOf(path.join(folder, '.git')) ? undefined : above();
    return { folder, outer, settings: outer ? join(outer, given.settings, given.value) : given.settings };
  }

  #read(folder: string): { value: object; settings: Settings } | undefined {
    const file = path.join(folder, 'package.json');
    // A broken one that has no settings is no reason to stop: a template may well list abortlint as a dependency.
    const text = statOf(file) ? textIfReadable(file) : undefined;
    if (!text?.includes('"abortlint"')) return undefined;
    const name = relativePath(this.#cwd, file);
    let manifest: unknown;
    try {
      manifest = readJson(file, name);
    } catch (error) {
      if (!/"abortlint"\s*:\s*\{/.test(text)) return undefined;
      if (!(error instanceof UserError) || isWithin(folder, this.#cwd)) throw error;
      this.problems.push({
        message: `${error.message} Its settings are not used. If it is a template, add its folder to "ignore".`,
      });
    }
    if (typeof manifest !== 'object' || manifest === null || !('abortlint' in manifest)) return undefined;
    try {
      const settings = parseSettings(manifest.abortlint, `${name}: abortlint`);
      const rules = Object.entries(settings.rules).map(
        ([id, entry]) => [knownRule(id, `${name}: abortlint.rules`), entry] as const,
      );
      return { value: manifest.abortlint ?? {}, settings: { ...settings, rules: Object.fromEntries(rules) } };
    } catch (error) {
      throw error instanceof SettingsError ? new UserError(error.message) : error;
    }
  }
}
