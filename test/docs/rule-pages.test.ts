import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import plugin from '../../eslint-plugin/index.js';
import { projectRules, rules } from '../../eslint-plugin/rules/index.js';
import { scratch } from '../cli/scratch.js';
import { examplesIn, lint, pathOf, read, sectionOf, type Example } from './pages.js';

const all = { ...rules, ...projectRules };

function checkAsProject({ code, file }: Example, ...flags: string[]) {
  const compilerOptions = { allowJs: true, strict: true, target: 'esnext', module: 'preserve' };
  const { root } = scratch({ [file]: code, 'tsconfig.json': { compilerOptions } });
  const command = [pathOf('dist/cli/bin.js'), ...flags, '--format', 'json'];
  const { status, stdout, stderr } = spawnSync(process.execPath, command, { cwd: root, encoding: 'utf8' });
  expect(status, stderr).toBeLessThan(2);
  return JSON.parse(stdout).findings;
}

test('there is a page for each rule, and no other', () => {
  const pages = Object.keys(all).map((name) => `${name}.md`);
  expect(fs.readdirSync(pathOf('docs/rules')).sort()).toEqual(pages.sort());
});

describe.each(Object.values(all))('$name', ({ name, meta }) => {
  const file = `docs/rules/${name}.md`;
  const examplesUnder = (heading: string) => examplesIn(sectionOf(read(file), heading));
  const findingsIn = (example: Example) =>
    name in projectRules
      ? checkAsProject(example, '--rule', name)
      : lint(example, { rules: { [`abortlint/${name}`]: 'error' } });

  test('its address leads to its page', () => {
    expect(fileURLToPath(meta.docs.url)).toBe(pathOf(file));
  });

  test('its page begins with its description', () => {
    expect(read(file).split('\n')[2]).toBe(`${meta.docs.description}.`);
  });

  test('its page has the usual sections, and names each option', () => {
    const headings = read(file).match(/^#{1,2} .*/gm);
    const usual = [`# ${name}`, '## Why', '## Wrong', '## Right', '## Options'];
    expect(headings.filter((heading) => usual.includes(heading))).toEqual(usual);
    for (const option of Object.keys(meta.schema[0]?.properties ?? {}))
      expect(sectionOf(read(file), '## Options')).toContain(option);
  });

  test('each wrong example gets a finding', () => {
    expect(examplesUnder('## Wrong')).not.toEqual([]);
    for (const example of examplesUnder('## Wrong')) expect(findingsIn(example), example.code).not.toEqual([]);
  });

  test('no right example gets one, from it or from any default rule', () => {
    expect(examplesUnder('## Right')).not.toEqual([]);
    for (const example of examplesUnder('## Right')) {
      const byDefault =
        name in projectRules ? checkAsProject(example) : lint(example, { rules: plugin.configs.recommended.rules });
      expect([...findingsIn(example), ...byDefault], example.code).toEqual([]);
    }
  });
});
