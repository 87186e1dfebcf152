import { EventEmitter } from 'node:events';
import { expect, test } from 'vitest';
import plugin from '../../eslint-plugin/index.js';
import { assertAbortable } from '../../runtime-tracker/index.js';
import { examplesIn, lint, read, sectionOf } from './pages.js';

const guide = examplesIn(read('docs/writing-abortable-code.md'));

test('the examples of abortable code pass the strict rules', () => {
  expect(guide).not.toEqual([]);
  for (const example of guide) expect(lint(example, plugin.configs.strict), example.code).toEqual([]);
});

const soon = () => new Promise((resolve) => setImmediate(resolve));

const callers = {
  runJob: (runJob, signal) => {
    let cancel;
    const run = () => new Promise((resolve, reject) => ((cancel = reject), soon().then(resolve)));
    return runJob({ run, cancel: (reason) => cancel(reason) }, signal);
  },
  nextMessage: (nextMessage, signal) => {
    const port = new EventEmitter();
    setImmediate(() => port.emit('message', 'hello'));
    return nextMessage(port, signal);
  },
  unlessAborted: (unlessAborted, signal) => unlessAborted(soon(), signal),
};

test.each(Object.entries(callers))('the example %s is abortable when it runs', async (name, call) => {
  const { code } = guide.find((example) => example.code.includes(`function ${name}(`));
  const example = new Function(`return ${code.replace('export ', '')}`)();
  await assertAbortable((signal) => call(example, signal));
});

test('the rows of known APIs give the findings that their example marks', () => {
  const section = sectionOf(read('docs/eslint.md'), '### Known APIs');
  const [[rows], [example]] = [examplesIn(section, 'json'), examplesIn(section)];
  const marked = example.code.split('\n').flatMap((text, index) => (text.includes('//') ? [index + 1] : []));
  const linesWith = (abortlint) =>
    lint(example, { ...plugin.configs.recommended, settings: { abortlint } }).map(({ line }) => line);
  expect(marked).toHaveLength(4);
  expect(linesWith(JSON.parse(rows.code))).toEqual(marked);
  expect(linesWith({})).toEqual([]);
});
