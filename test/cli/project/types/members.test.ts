import { expect, test } from 'vitest';
import { compilerOptions, open } from './open-project.js';

const main = "import type { Mailer } from './mailer';\nexport const greet = (mailer: Mailer) => mailer.send('hi');";
const face = 'export interface Mailer { send(text: string): Promise<void>; close(): void }';
const using = (code: string) => `import type { Mailer } from './mailer';\n${code}`;
const body = '{ async send() {} close() {} }';
const smtp = using(`export class Smtp implements Mailer ${body}`);

test.each([
  ['a class', { 'a.ts': smtp }],
  [
    'an object literal',
    { 'a.ts': using('export const make = async (): Promise<Mailer> => ({ send: async () => {}, close() {} });') },
  ],
  [
    'a class, through a wider interface',
    { 'a.ts': using(`interface Bulk extends Mailer {} export class A implements Bulk ${body}`) },
  ],
  [
    'a subclass',
    {
      'mailer.ts': 'export abstract class Mailer { abstract send(text: string): Promise<void> }',
      'a.ts': `import { Mailer } from './mailer';\nclass A extends Mailer ${body}`,
    },
  ],
  [
    'a class, beside test doubles',
    { 'a.ts': smtp, 'a.test.ts': smtp, '__mocks__/a.ts': smtp, 'b.ts': smtp.replace('Smtp', 'FakeMailer') },
  ],
  [
    'a class, beside one of another interface',
    { 'a.ts': smtp, 'b.ts': `interface Fax { send(): unknown } export class B implements Fax ${body}` },
  ],
  ['a class, beside one that lacks a member', { 'a.ts': smtp, 'b.ts': 'export class B { send() {} }' }],
])('the only implementation is followed: %s', (_, files) => {
  expect(open({ 'main.ts': main, 'mailer.ts': face, ...files }).places).toEqual({ 'mailer.send': 'a.ts:2' });
});

test.each([
  ['a second class', { 'b.ts': smtp }],
  ['an object literal', { 'b.ts': using('export const b: Mailer = { async send() {}, close() {} };') }],
  ['a subclass of the first', { 'b.ts': "import { Smtp } from './a';\nclass B extends Smtp { async send() {} }" }],
  ['a class that fits without saying so', { 'b.ts': `export class B ${body}` }],
  [
    'a class of another project',
    { 'tsconfig.json': { compilerOptions, include: ['*.ts'] }, 'other/b.ts': smtp.replace('./', '../') },
  ],
])('a method is not followed where there is also %s', (_, files) => {
  const { places } = open({ 'main.ts': main, 'mailer.ts': face, 'a.ts': smtp, ...files });
  expect(places).toEqual({ 'mailer.send': undefined });
});

test('a method that another project replaces is not followed', () => {
  const { places } = open({
    'tsconfig.json': { compilerOptions, include: ['*.ts'] },
    'main.ts': 'export class Task { run() { this.step(); this.log(); }\nstep() {}\nlog() {} }',
    'other/b.ts': "import { Task } from '../main';\nclass B extends Task { step() { this.log(); } }",
  });
  expect(places).toEqual({ 'this.step': undefined, 'this.log': 'main.ts:3' });
});
