import { Linter } from 'eslint';
import { expect, test } from 'vitest';
import plugin from '../../eslint-plugin/index.js';

const faulty = `(signal) => new Promise((resolve, reject) => {
  setTimeout(resolve, 5);
  signal.addEventListener('abort', reject);
})`;
const count = (call: string) =>
  new Linter().verify(`export const stand = ${faulty}; ${call}`, plugin.configs.strict).length;

test.each([
  'vi.fn(stand)',
  'jest.fn(stand)',
  't.mock.fn(stand)',
  'mock.method(api, "get", stand)',
  'vi.spyOn(api, "get").mockImplementationOnce(stand)',
  'sinon.stub().callsFake(stand)',
  'vi.stubGlobal("fetch", stand)',
])('no rule reports in the function that %s is given', (call) => {
  expect(count(call)).toBe(0);
});

test.each(['', 'router.method("GET", stand)', 'app.module(stand)'])('%s makes no test double', (call) => {
  expect(count(call)).toBeGreaterThan(0);
});

test('a function that tests use only by way of another is a test double too', () => {
  const helpers = `const wait = ${faulty}; const model = () => ({ run: (signal) => wait(signal) }); it('stops', () => use(model()));`;
  const findings = (code) => new Linter().verify(code, plugin.configs.strict).length;
  expect(findings(helpers)).toBe(0);
  expect(findings(`${helpers} export { model };`)).toBeGreaterThan(0);
});
