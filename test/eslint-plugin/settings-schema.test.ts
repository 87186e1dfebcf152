// settings.schema.json is made here, from the real validation and the rules' options. `npm run schema` writes it again.
import fs from 'node:fs';
import { fileURLToPath } from 'node:url';
import { toJsonSchema } from '@valibot/to-json-schema';
import Ajv from 'ajv';
import * as prettier from 'prettier';
import { expect, test } from 'vitest';
import { catalogue, docsOf, ruleNames } from '../../cli/catalogue.js';
import { configure } from '../../cli/invocation/invocation.js';
import { parseArguments, type CommandRequest } from '../../cli/invocation/arguments.js';
import { faultInOptions } from '../../cli/project/lint.js';
import { settingsSchema, severities } from '../../eslint-plugin/settings.js';
import { scratch } from '../cli/scratch.js';

const file = fileURLToPath(new URL('../../settings.schema.json', import.meta.url));

function generate() {
  const schema = toJsonSchema(settingsSchema, { typeMode: 'input', ignoreActions: ['check'] });
  const { rules, accept } = schema.properties;
  const severity = { $ref: '#/definitions/severity' };
  const entryOf = (name: string) => ({
    description: `${docsOf(name).description}.`,
    anyOf: [severity, { type: 'array', minItems: 1, items: [severity, ...(catalogue.get(name)?.meta.schema ?? [])] }],
  });
  const identifying = Object.keys(accept.items.properties).filter((key) => key !== 'reason');
  accept.items.anyOf = identifying.map((key) => ({ required: [key] }));
  schema.properties.rules = {
    description: rules.description,
    type: 'object',
    properties: Object.fromEntries(ruleNames.map((name) => [name, entryOf(name)])),
    patternProperties: Object.fromEntries(
      ruleNames.map((name) => [`^abortlint/${name}$`, { $ref: `#/properties/rules/properties/${name}` }]),
    ),
    additionalProperties: false,
  };
  return { title: 'The settings of abortlint', ...schema, definitions: { severity: { enum: severities } } };
}

test('the schema is up to date', async () => {
  const options = { ...(await prettier.resolveConfig(file)), filepath: file };
  await expect(await prettier.format(JSON.stringify(generate()), options)).toMatchFileSnapshot(file);
});

function isTakenByCommandLine(abortlint: object) {
  try {
    return !faultInOptions(
      configure(parseArguments([]) as CommandRequest, scratch({ 'package.json': { abortlint } }).root),
    );
  } catch {
    return false;
  }
}

const api = { module: 'db', name: 'query', argument: 1 };

test.each([
  [{}, true],
  [{ rules: { 'forward-signal': ['warn', { fileWrites: true }], 'abortlint/no-signal-gap': 0 } }, true],
  [{ rules: { 'work-after-abort': 'off', 'no-leaked-listener': ['error', { harmless: true }] } }, true],
  [
    {
      knownApis: [
        { kind: 'takes-signal', ...api },
        { kind: 'adds-listener', ...api, undo: { method: 'off' } },
      ],
    },
    true,
  ],
  [{ ignore: ['old/'], accept: [{ caller: 'start', reason: 'Once.' }], failOnLatent: true }, true],
  [{ ignores: [] }, false],
  [{ rules: { 'forward-singal': 'off' } }, false],
  [{ rules: { 'forward-signal': 'on' } }, false],
  [{ rules: { 'forward-signal': ['warn', { fileWrite: true }] } }, false],
  [{ knownApis: [{ kind: 'adds-listener', ...api }] }, false],
  [{ accept: [{ reason: 'Once.' }] }, false],
])('an editor and the command line agree on %j', (abortlint, isValid) => {
  const schemaIn = (name: string) => JSON.parse(fs.readFileSync(new URL(`../../${name}`, import.meta.url), 'utf8'));
  const editor = new Ajv().addSchema(generate(), 'settings.schema.json');
  expect(editor.validate(schemaIn('package.schema.json'), { abortlint })).toBe(isValid);
  expect(isTakenByCommandLine(abortlint)).toBe(isValid);
});
