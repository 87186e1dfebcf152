import { format, resolveConfig } from 'prettier';
import { expect, test } from 'vitest';
import { projectRules, rules } from '../../eslint-plugin/rules/index.js';
import { pathOf, read } from './pages.js';

const between = /(?<=<!-- rules -->).*(?=<!-- \/rules -->)/s;

function rowOf({ name, meta: { docs, hasSuggestions } }) {
  const preset = name in projectRules ? 'command line only' : `\`${docs.preset}\``;
  return [`[\`${name}\`](docs/rules/${name}.md)`, docs.description, preset, docs.severity, hasSuggestions ? 'yes' : ''];
}

function table() {
  const head = ['Rule', 'Purpose', 'On in', 'Severity', 'Suggestions'];
  const rows = [head, head.map(() => '---'), ...Object.values({ ...rules, ...projectRules }).map(rowOf)];
  return rows.map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

// The README is its own snapshot, so updating that writes the table.
test("the README's table of rules is up to date (`npm run rule-table` writes it)", async () => {
  const [filepath, readme] = [pathOf('README.md'), read('README.md')];
  expect(readme).toMatch(between);
  const fresh = readme.replace(between, () => `\n\n${table()}\n\n`);
  await expect(await format(fresh, { ...(await resolveConfig(filepath)), filepath })).toMatchFileSnapshot(filepath);
});
