// How to add the plugin to the linter that a project uses.
import { rules, severityIn } from '../../eslint-plugin/engine.js';
import { rulePrefix } from '../catalogue.js';
import {
  addToList,
  append,
  argumentsOfHelper,
  changeKey,
  editing,
  insertAfter,
  quoted,
  readConfig,
  withImport,
  type Config,
} from './config-edits.js';
import { indented, scriptsNamed, type Step, type Survey } from './survey.js';

export const plugin = 'abortlint/eslint-plugin';
export const eslintConfigs = scriptsNamed('eslint.config');
export const oxlintConfigs = ['.oxlintrc.json', '.oxlintrc.jsonc', 'oxlint.config.ts'];
const preset = 'abortlint.configs.recommended';
const oldestEslint = '9.15';

const importOf = (isCommonJs: boolean, from = `'${plugin}'`, end = ';'): string =>
  isCommonJs ? `const abortlint = require(${from})${end}` : `import abortlint from ${from}${end}`;

function freshConfig(isTypeScript: boolean): string {
  if (!isTypeScript) return `${importOf(false)}\n\nexport default [${preset}];`;
  // Without an entry that names them, ESLint passes over TypeScript files.
  return `${importOf(false)}
import ts from 'typescript-eslint';

export default [
  { ...ts.configs.base, files: ['**/*.{ts,tsx,mts,cts}'] },
  ${preset},
];`;
}

function withPreset(config: Config): string | undefined {
  const given = argumentsOfHelper(config);
  const list = given?.length === 1 ? given[0] : config.value;
  const last = given?.at(-1);
  const text =
    list?.type === 'ArrayExpression' ? append(config, list, preset) : last && insertAfter(config, last, preset);
  // The import goes before the list, so the offsets that it needs are still right.
  const line = importOf(config.isCommonJs, quoted(config, plugin), config.style.semicolon);
  return text && withImport({ ...config, text }, line);
}

function eslintStep(survey: Survey): Step | undefined {
  const file = survey.fileAmong(eslintConfigs, true);
  const legacy =
    survey.fileAmong(
      ['', '.js', '.cjs', '.json', '.yaml', '.yml'].map((each) => `.eslintrc${each}`),
      true,
    ) ?? survey.manifest.eslintConfig;
  if (!survey.has('eslint') && !file && !legacy) return undefined;
  const title = `ESLint (${oldestEslint} or later)`;
  const { usesTypeScript } = survey;
  const packages = usesTypeScript && !file && !survey.has('typescript-eslint') ? ['typescript-eslint'] : [];
  const fresh = freshConfig(usesTypeScript);
  if (survey.isOlderThan('eslint', oldestEslint) || (legacy && !file)) {
    const why = `The plugin needs ESLint ${oldestEslint} or later and an eslint.config.js. An .eslintrc file cannot load it.`;
    return {
      title,
      instructions: `${why} The command line works without ESLint. After you have migrated, use:${indented(fresh)}`,
    };
  }
  if (packages.length > 0 && survey.majorOf('typescript') >= 7) {
    const why = 'ESLint needs typescript-eslint to read TypeScript, and that does not work with TypeScript 7.';
    return { title, instructions: `${why} Use the command line, which brings its own TypeScript.` };
  }
  if (!file) {
    const edit = { file: 'eslint.config.mjs', change: () => `${fresh}\n` };
    return { title, packages, edit, instructions: `Create eslint.config.mjs:${indented(fresh)}` };
  }
  const readsTypeScript = !usesTypeScript || survey.mentions(file, /typescript|tseslint/i);
  const note = readsTypeScript
    ? ''
    : 'ESLint skips TypeScript files unless the config has typescript-eslint, or a preset that includes it.';
  return {
    title,
    isDone: survey.mentions(file, /abortlint/),
    instructions: `Add these to ${file}:${indented(`${importOf(file.endsWith('.cjs'))}\n\n// In the exported list:\n${preset},`)}${note}`,
    edit: editing(file, withPreset),
  };
}

function oxlintStep(survey: Survey): Step | undefined {
  const file = survey.fileAmong(oxlintConfigs, true);
  if (!survey.has('oxlint') && !file) return undefined;
  const levels = Object.entries(rules).flatMap(([name, { meta }]) => {
    const level = meta.docs ? severityIn('recommended', meta.docs) : 'off';
    return level === 'off' ? [] : [[rulePrefix + name, level === 'error' ? 'error' : 'warn'] as const];
  });
  const fresh = JSON.stringify({ jsPlugins: [plugin], rules: Object.fromEntries(levels) }, undefined, 2);
  const name = file ?? '.oxlintrc.json';
  const withRules = (config: Config): string | undefined =>
    levels.reduce(
      (text, [rule, level]) => {
        const next = text === undefined ? undefined : readConfig(name, text);
        return next && changeKey(next, ['rules', rule], { fresh: () => JSON.stringify(level), existing: () => text });
      },
      config.text.includes(plugin) ? config.text : changeKey(config, ['jsPlugins'], addToList(plugin)),
    );
  return {
    title: 'oxlint',
    // With no preset to follow, a config lacks the rules that came after it was written.
    isDone: levels.every(([rule]) => survey.mentions(file, new RegExp(rule))),
    instructions: `${file ? 'Add these to' : 'Create'} ${name}:${indented(fresh)}`,
    edit: file ? editing(file, withRules) : { file: name, change: () => `${fresh}\n` },
  };
}

export const linterSteps = (survey: Survey): Step[] =>
  [eslintStep(survey), oxlintStep(survey)].filter((step) => step !== undefined);
