import { expect, test } from 'vitest';
import { report } from '../../eslint-plugin/report.js';
import { parsed } from './analysis/parsed.js';

test("a related place holds nothing else of a rule's object, since it must be sent between processes", () => {
  const source = parsed('stop();');
  const places = [];
  source.services = { abortlint: { relate: (_, related) => places.push(...related) } };
  const related = [{ node: source.ast, given: [source.ast], message: 'Here.', isCause: true }];
  report({ report() {} }, 'rule', source, { range: [0, 4], messageId: 'id', related });
  expect(places).toEqual([{ file: '/file.ts', line: 1, column: 1, message: 'Here.', isCause: true }]);
});
