// How to make a test fail when it leaks a listener, in the runner that a project uses.
import path from 'node:path';
import { runners, type RunnerId } from '../../runtime-tracker/engine.js';
import { dependenciesOf, type Manifest } from '../project/workspace.js';
import { addToList, changeKey, editing, setText, type Config } from './config-edits.js';
import { indented, scriptsNamed, scriptsOf, type Step, type Survey } from './survey.js';

type Way = Omit<Step, 'title'>;

function vitest(survey: Survey): Way {
  const file = survey.fileAmong([...scriptsNamed('vitest.config'), ...scriptsNamed('vite.config')]);
  const line = `test: { ${runners.vitest.setUp} }`;
  // Projects do not inherit the setting.
  const isPlain =
    !survey.mentions(file, /\b(projects|workspace)\s*:/) &&
    !survey.fileAmong([...scriptsNamed('vitest.workspace'), 'vitest.workspace.json']);
  // Vite's own `defineConfig` has no type for `test`. The reference adds one, and a build does not load Vitest for it.
  const needsTypes = /^vite\.config\.[cm]?ts$/.test(file ?? '') && !survey.mentions(file, /['"]vitest(\/config)?['"]/);
  const reference = '/// <reference types="vitest/config" />';
  const fresh = `import { defineConfig } from 'vitest/config';\n\nexport default defineConfig({ ${line} });\n`;
  // A new config would take the place of one that a script names, or that Vitest finds further up.
  const mayCreate =
    isPlain &&
    !file &&
    !survey.fileAmong(scriptsNamed('vitest.config'), true) &&
    !scriptsMatch(survey, /vitest.*(--config|\s-c\b)/);
  const withAdapter = (config: Config): string | undefined => {
    const text = changeKey(config, ['test', 'setupFiles'], addToList('abortlint/vitest'));
    return text && needsTypes ? reference + config.style.lineEnd + text : text;
  };
  const added = file && isPlain ? editing(file, withAdapter) : undefined;
  const code = needsTypes ? `// On the first line:\n${reference}\n\n// In the config:\n${line},` : line;
  return {
    isDone: survey.mentions(file, /abortlint\/vitest/),
    instructions: `Add this to ${isPlain ? (file ?? 'vitest.config.mjs') : 'the config of each Vitest project'}:${indented(code)}`,
    edit: mayCreate ? { file: 'vitest.config.mjs', change: () => fresh } : added,
  };
}

function jest(survey: Survey): Way {
  const own = survey.fileAmong([...scriptsNamed('jest.config'), 'jest.config.json']);
  const file = own ?? 'package.json';
  const environments = new Map([
    [undefined, 'abortlint/jest'],
    ['node', 'abortlint/jest'],
    ['jsdom', 'abortlint/jest-jsdom'],
  ]);
  const change = setText((present) => environments.get(present?.replace(/^jest-environment-/, '')));
  // A preset, a project or a flag may choose an environment that the setting would replace or not reach.
  const isPlain =
    !survey.mentions(file, /\bprojects["']?\s*:|\bpreset["']?\s*:(?!\s*["']ts-jest)/) &&
    !scriptsMatch(survey, /jest.*(--env|--config|\s-c\b)/);
  const others =
    "Use 'abortlint/jest-jsdom' in place of 'jsdom'. To keep another environment, wrap it with withAbortlint.";
  return {
    isDone: survey.mentions(file, /abortlint\/jest/),
    instructions: `Add this to ${own ?? "Jest's config"}:${indented(runners.jest.setUp)}${others}`,
    edit: isPlain
      ? editing(file, (config) => changeKey(config, [...(own ? [] : ['jest']), 'testEnvironment'], change))
      : undefined,
  };
}

function mocha(survey: Survey): Way {
  const own = survey.fileAmong(['cjs', 'js', 'yaml', 'yml', 'jsonc', 'json'].map((each) => `.mocharc.${each}`));
  const file = own ?? 'package.json';
  return {
    isDone: survey.mentions(file, /abortlint\/mocha/) || scriptsMatch(survey, /abortlint\/mocha/),
    instructions: `Start Mocha like this:${indented(runners.mocha.setUp)}`,
    edit: /ya?ml$/.test(file)
      ? undefined
      : editing(file, (config) =>
          changeKey(config, [...(own ? [] : ['mocha']), 'require'], addToList('abortlint/mocha')),
        ),
  };
}

function ava(survey: Survey): Way {
  const own = survey.fileAmong(['js', 'cjs', 'mjs'].map((each) => `ava.config.${each}`));
  const file = own ?? 'package.json';
  // AVA refuses to start if package.json has settings beside a config that a script names.
  const isPlain = !scriptsMatch(survey, /\bava\b.*--config/);
  return {
    isDone: survey.mentions(file, /abortlint\/ava/),
    instructions: `Add this to ${isPlain ? file : "AVA's config"}:${indented(own || !isPlain ? "require: ['abortlint/ava']" : runners.ava.setUp)}`,
    edit: isPlain
      ? editing(file, (config) => changeKey(config, [...(own ? [] : ['ava']), 'require'], addToList('abortlint/ava')))
      : undefined,
  };
}

const startsNodeTest = /\b(node|tsx)(?= (?:[^&|;]* )?--test(?:\s|$))/;

function nodeTest(survey: Survey): Way {
  const [name = ''] = Object.entries(survey.scripts).find(([, script]) => startsNodeTest.test(script)) ?? [];
  const change = setText((script) => script?.replace(startsNodeTest, '$1 --import abortlint/node-test'));
  return {
    isDone: scriptsMatch(survey, /abortlint\/node-test/),
    instructions: `Start the tests like this:${indented(runners['node-test'].setUp)}`,
    edit: editing('package.json', (config) => changeKey(config, ['scripts', name], change)),
  };
}

const scriptsMatch = ({ scripts }: Survey, pattern: RegExp): boolean =>
  Object.values(scripts).some((script) => pattern.test(script));

const ways: Record<RunnerId, (survey: Survey) => Way> = { vitest, jest, mocha, 'node-test': nodeTest, ava };

const uses = (id: RunnerId, manifest: Manifest): boolean =>
  id === 'node-test'
    ? Object.values(scriptsOf(manifest)).some((script) => startsNodeTest.test(script))
    : id in dependenciesOf(manifest);

export function runnerSteps(survey: Survey): Step[] {
  return (Object.keys(ways) as RunnerId[]).flatMap((id): Step[] => {
    const { name, oldest, setUp } = runners[id];
    const title = `${name} (${id === 'node-test' ? 'Node ' : ''}${oldest} or later)`;
    const members = survey
      .membersWhere((manifest) => uses(id, manifest))
      .map((folder) => path.relative(survey.cwd, folder));
    const ofMembers =
      members.length > 0
        ? [
            {
              title,
              instructions: `Run "abortlint init" in ${members.join(', ')} too. The setting is:${indented(setUp)}`,
            },
          ]
        : [];
    if (!(uses(id, survey.manifest) || survey.has(id))) return ofMembers;
    const way = ways[id](survey);
    if (!survey.isOlderThan(id, oldest)) return [{ title, ...way }, ...ofMembers];
    return [{ title, instructions: `This project has an older ${name}, so update it first. ${way.instructions}` }];
  });
}
