// `abortlint init`: says how to set abortlint up in this project, and with `--write` does what it safely can.
import path from 'node:path';
import { encode } from '../files/encoding.js';
import { repositoryOf, statOf } from '../files/paths.js';
import { readSourceFile } from '../files/source-file.js';
import { writeAtomically } from '../files/write.js';
import { changeKey, editing, setText } from '../init/config-edits.js';
import { linterSteps } from '../init/linters.js';
import { indented, Survey, type Step } from '../init/survey.js';
import { runnerSteps } from '../init/test-runners.js';
import { defaultCache } from '../invocation/flags.js';
import type { Invocation } from '../invocation/invocation.js';
import { isListedInGitignore } from '../project/git.js';
import { paintFor } from '../terminal/colour.js';
import { tell } from '../terminal/messages.js';
import { printable } from '../terminal/printable.js';
import { causeOf } from '../user-error.js';

function commandLineStep({ scriptsAround }: Survey): Step {
  const change = setText((present) => (present === undefined ? 'abortlint' : undefined));
  return {
    title: 'The command line',
    isDone: scriptsAround.some((script) => /\babortlint(?!\/)/.test(script)),
    instructions: `Add a script to package.json, and run it in CI. It needs no config:${indented('"lint:abort": "abortlint"')}`,
    edit: editing('package.json', (config) => changeKey(config, ['scripts', 'lint:abort'], change)),
  };
}

function cacheStep(survey: Survey): Step[] {
  const file = survey.fileAmong(['.gitignore'], true) ?? (repositoryOf(survey.cwd) && '.gitignore');
  if (!file) return [];
  const change = (text = ''): string => {
    const lineEnd = text.includes('\r\n') ? '\r\n' : '\n';
    return text + (/(^|\n)$/.test(text) ? '' : lineEnd) + defaultCache + lineEnd;
  };
  const isDone =
    survey.mentions(file, /^\/?\.abortlintcache/m) || isListedInGitignore(path.join(survey.cwd, defaultCache));
  const instructions = `Add the file that --cache writes to ${file}:${indented(defaultCache)}`;
  return [{ title: 'Git', isDone, instructions, edit: { file, change } }];
}

function installStep(survey: Survey, steps: Step[]): Step[] {
  const packages = steps.flatMap((step) => step.packages ?? []);
  const manager = survey.packageManager;
  const command =
    manager === 'npm'
      ? 'npm install -D'
      : `${manager} add -D${manager === 'pnpm' && survey.isWorkspaceRoot ? ' -w' : ''}`;
  const instructions = [
    survey.has('abortlint') ? '' : "Add abortlint to this project's devDependencies, as its README describes.\n",
    packages.length > 0 ? `The steps below need:${indented(`${command} ${packages.join(' ')}`)}` : '',
  ].join('');
  return instructions ? [{ title: 'Install', instructions }] : [];
}

/** The bytes that the step's file should have. Nothing where the edit is not safe. */
function editedBytes({ edit }: Step, cwd: string): Buffer | undefined {
  if (!edit) return undefined;
  const file = path.join(cwd, edit.file);
  const present = statOf(file) && readSourceFile(file);
  const text = edit.change(present?.text);
  return text === undefined ? undefined : present ? encode(text, present.encoding) : Buffer.from(text);
}

export async function init({ cwd, options }: Invocation): Promise<number> {
  const survey = new Survey(cwd);
  const steps = [commandLineStep(survey), ...linterSteps(survey), ...runnerSteps(survey), ...cacheStep(survey)];
  const paint = paintFor(process.stdout);
  const state = { couldWrite: false, failed: false };

  async function carryOut(step: Step): Promise<string> {
    if (step.isDone) return 'This is already set up.';
    try {
      const bytes = editedBytes(step, cwd);
      state.couldWrite ||= bytes !== undefined;
      if (!bytes || !step.edit || !options.write) return step.instructions;
      await writeAtomically(path.join(cwd, step.edit.file), bytes);
      return `Done: see ${step.edit.file}.`;
    } catch (error) {
      state.failed ||= options.write;
      if (options.write) tell('error', `${step.edit?.file ?? ''}: Cannot be edited: ${causeOf(error)}`);
      return step.instructions;
    }
  }

  for (const step of [...installStep(survey, steps), ...steps]) {
    const lines = (await carryOut(step))
      .trimEnd()
      .split('\n')
      .map((line) => line && `  ${printable(line)}`);
    process.stdout.write(`${paint('bold', step.title)}\n${lines.join('\n')}\n\n`);
  }
  process.stdout.write(
    'If the first check finds more than you can fix now, "abortlint --suppress-all" records it, and only new findings fail.\n',
  );
  if (state.couldWrite && !options.write)
    process.stdout.write('Nothing was changed. "abortlint init --write" makes the edits that are safe.\n');
  return state.failed ? 2 : 0;
}
