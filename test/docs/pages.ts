import fs from 'node:fs';
import { fileURLToPath } from 'node:url';
import { Linter } from 'eslint';
import ts from 'typescript-eslint';
import plugin from '../../eslint-plugin/index.js';

export const pathOf = (name: string) => fileURLToPath(new URL(`../../${name}`, import.meta.url));

export const read = (name: string) => fs.readFileSync(pathOf(name), 'utf8');

/** The text under a heading, up to the next one of its level or above. */
export function sectionOf(page: string, heading: string) {
  const [, after = ''] = page.split(`\n${heading}\n`);
  return after.split(new RegExp(`^#{1,${heading.indexOf(' ')}} `, 'm'))[0];
}

export interface Example {
  code: string;
  file: string;
}

export const examplesIn = (text: string, languages = 'js|ts'): Example[] =>
  Array.from(text.matchAll(new RegExp(`^\`\`\`(${languages})\n(.*?)^\`\`\``, 'gms')), ([, language, code]) => ({
    code,
    file: `example.${language}`,
  }));

/** The findings in an example, without types. One that does not parse throws. */
export function lint({ code, file }: Example, config: Linter.Config) {
  const base = { files: ['*.js', '*.ts'], plugins: { abortlint: plugin }, languageOptions: { parser: ts.parser } };
  const messages = new Linter().verify(code, [base, config], file);
  const failure = messages.find(({ ruleId }) => ruleId === null);
  if (failure) throw new Error(`${failure.message}\n${code}`);
  return messages;
}
