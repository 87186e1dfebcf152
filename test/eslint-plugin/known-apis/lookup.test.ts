import { Linter } from 'eslint';
import ts from 'typescript-eslint';
import { describe, expect, test } from 'vitest';
import plugin from '../../../eslint-plugin/index.js';
import { scratch } from '../../cli/scratch.js';

const codeOf = (head: string, call: string) =>
  `${head}\nexport async function run(url: string, signal: AbortSignal) { return await ${call}; }`;

/** What the rules about passing a signal say of one call, in a project of `files`. */
function findingsOn(head: string, call: string, files = {}) {
  const { root, at } = scratch(files);
  const config = {
    files: ['**/*.ts'],
    languageOptions: { parser: ts.parser },
    plugins: { abortlint: plugin },
    rules: { 'abortlint/forward-signal': 2, 'abortlint/no-misused-signal': 2 },
  };
  return new Linter({ cwd: root }).verify(codeOf(head, call), config, at('src/a.ts'));
}

const messagesOn = (...given) => findingsOn(...given).map(({ message }) => message);

const asks = (place: string) => [expect.stringContaining(place)];
const execa = "import { $, execa } from 'execa';";
const langchain =
  "import { ChatOpenAI } from '@langchain/openai'; import { ChatPromptTemplate } from '@langchain/core/prompts';";
const azure =
  "import { BlobServiceClient as Blobs } from '@azure/storage-blob'; const service = Blobs.fromConnectionString(key);";
const supabase = "import { createClient } from 'jsr:@supabase/supabase-js@2'; const db = createClient(address, key);";
const gemini = "import { GoogleGenAI } from '@google/genai'; const ai = new GoogleGenAI({});";
const octokit = "import { Octokit } from '@octokit/rest'; const github = new Octokit();";
const undici = "import { request } from 'undici';";

test.each([
  ["import { ofetch } from 'ofetch';", 'ofetch(url)', '`signal` in the second'],
  ["import { $fetch } from 'ofetch'; const api = $fetch.create({});", 'api.raw(url)', '`signal` in the second'],
  ["import retry from 'p-retry';", 'retry(() => fetch(url, { signal }))', '`signal` in the second'],
  ["import pMap from 'p-map';", 'pMap(urls, parse)', '`signal` in the third'],
  ["import Queue from 'p-queue'; const queue = new Queue();", 'queue.add(task)', '`signal` in the second'],
  ["import h2 from 'node:http2';", "h2.connect(url).request({ ':path': '/' }).toArray()", '`signal` in the second'],
  ['', "new Deno.Command('ls').output()", '`signal` in the second'],
  ["import AI from 'openai'; const ai = new AI();", 'ai.chat.completions.create(body)', '`signal` in the second'],
  ["import { OpenAI } from 'openai'; let ai: OpenAI;", 'ai.responses.create(body)', '`signal` in the second'],
  ["import A from '@anthropic-ai/sdk'; const ai = new A();", 'ai.messages.create(body)', '`signal` in the second'],
  ["import { S3Client } from '@aws-sdk/client-s3'; const s3 = new S3Client();", 's3.send(get)', '`abortSignal` in the'],
  ["import { S3 } from '@aws-sdk/client-s3'; const s3 = new S3();", 's3.getObject(key)', '`abortSignal` in the second'],
  [
    "import * as s3 from '@aws-sdk/client-s3';",
    'all(s3.paginateListObjectsV2({ client }, key))',
    '`abortSignal` in the third',
  ],
  [
    "import { waitUntilBucketExists } from '@aws-sdk/client-s3';",
    'waitUntilBucketExists({ client }, key)',
    'the first',
  ],
  ["import type { AxiosInstance } from 'axios'; let api: AxiosInstance;", 'api.get(url)', '`signal` in the second'],
  ["import axios from 'npm:axios@^1.7';", 'axios.get(url)', '`signal` in the second'],
  ["import AI from 'openai'; const ai = new AI();", 'ai.withOptions({}).models.list()', '`signal` in the first'],
  ["import axios from 'axios'; const client = () => axios.create();", 'client().get(url)', '`signal` in the second'],
  ['', '$fetch(url)', '`signal` in the second'],
  ["import { generateText } from 'ai';", 'generateText({ model })', '`abortSignal` in the first'],
  ["import { experimental_transcribe as hear } from 'ai';", 'hear({ model })', '`abortSignal` in the first'],
  [langchain, 'new ChatOpenAI().bindTools(tools).invoke(url)', '`signal` in the second'],
  [langchain, 'ChatPromptTemplate.fromTemplate(url).pipe(model).stream(url)', '`signal` in the second'],
  ["import { Client } from '@modelcontextprotocol/sdk/client/index.js';", 'new Client(me).callTool(call)', 'the third'],
  [azure, 'service.getContainerClient(url).getBlobClient(url).download()', '`abortSignal` in the third'],
  [
    "import { Container } from '@azure/cosmos'; let all: Container;",
    'all.item(url).read()',
    '`abortSignal` in the first',
  ],
  [supabase, "db.from('posts').select().eq('id', url).single()", 'is not given `signal`'],
  [gemini, 'ai.models.generateContent({ model })', '`config.abortSignal`'],
  [gemini, 'ai.models.generateContent({ model, config: { seed } })', '`config.abortSignal`'],
  [octokit, 'github.rest.repos.get({ owner })', '`signal`'],
  [octokit, "github.request('GET /user')", 'the second'],
  [supabase, "db.functions.invoke('sum')", '`signal` in the second'],
  ["import { fetchEventSource } from '@microsoft/fetch-event-source';", 'fetchEventSource(url, {})', 'the second'],
  ["import { glob } from 'glob';", "glob('**')", '`signal` in the second'],
  ["import { $ } from 'zx';", '$({ cwd })`make`', 'Give the tag `({ signal })`'],
  [execa, "execa({ cwd })('ls')", '`cancelSignal`'],
  [execa, 'execa`make all`', 'Give the tag `({ cancelSignal })`'],
  [execa, '$({ cwd })`ls`', 'Give the tag `({ cancelSignal })`'],
  [undici, "request({ origin: url, method: 'POST' })", '`signal` in the first'],
  [undici, "request({ origin: url }, { method: 'POST' })", '`signal` in the second'],
  ['', "navigator.locks.request('a', { ifAvailable: false }, work)", '`signal` in the second'],
])('%s %s takes the signal', (head, call, place) => {
  expect(messagesOn(head, call)).toEqual(asks(place));
});

test.each([
  [execa, "execa({ input, cancelSignal: signal })('sort', ['-'])"],
  [execa, 'execa({ cancelSignal: signal })`make all`'],
  [langchain, 'ChatPromptTemplate.fromTemplate(url).invoke(url)'],
  ["import { S3, S3Client } from '@aws-sdk/client-s3';", 'all([new S3().destroy(), new S3Client().getObject(key)])'],
  ["import { generateText } from 'ai';", 'generateText({ ...settings })'],
  ["import { $ } from 'zx';", '$({ signal })`make`'],
  [supabase, "db.from('posts').select().eq('id', url).abortSignal(signal).single()"],
  [supabase, "paged(db.from('posts').select())"],
  [gemini, 'ai.models.generateContent({ model, config: { abortSignal: signal } })'],
  [gemini, 'ai.models.generateContent({ model, config })'],
  [octokit, 'github.repos.get({ owner, request: { signal } })'],
  [execa, "execa(defaults)('ls')"],
  [execa, '$({ ...defaults })`ls`'],
  [undici, "request({ origin: url, method: 'POST', signal })"],
  ['', "navigator.locks.request('a', { ifAvailable: true }, work)"],
  ['', "navigator.locks.request('a', { steal }, work)"],
  ["import pMap from 'p-map';", 'pMap(urls, (each) => fetch(each, { signal }))'],
  ["import { OpenAI } from './mine.js'; let ai: OpenAI;", 'ai.responses.create(body)'],
])('%s %s needs nothing', (head, call) => {
  expect(messagesOn(head, call)).toEqual([]);
});

describe("execa's key", () => {
  const asking = (range: string) => ({ 'package.json': { dependencies: { execa: range } } });
  const having = (version: string) => ({ 'node_modules/execa/package.json': { version } });

  test.each([
    ['the release that is installed', { ...asking('>=8'), ...having('8.0.1') }, 'signal', 'cancelSignal'],
    ['the range, with none installed', asking('^8.0.0'), 'signal', 'cancelSignal'],
    ['a later range', asking('~9.1'), 'cancelSignal', 'signal'],
  ])('goes by %s', (_, files, right, wrong) => {
    expect(messagesOn(execa, "execa('ls')", files)).toEqual(asks(`\`${right}\` in the second`));
    expect(messagesOn(execa, `execa('ls', { ${right}: signal })`, files)).toEqual([]);
    expect(messagesOn(execa, `execa('ls', { ${wrong}: signal })`, files)).toEqual(asks(`as \`${right}\``));
  });

  test.each([
    ['execa`ls`', '^9.0.0', 'execa({ cancelSignal: signal })`ls`'],
    ['$({ cwd })`ls`', '^8.0.0', '$({ cwd, signal })`ls`'],
    ["execa({ cwd })('ls')", '^9.0.0', "execa({ cwd })('ls', { cancelSignal: signal })"],
    ["execa('ls', { reject: false })", '^9.0.0', undefined],
  ])('is written into %s for %s', (call, range, expected) => {
    const fix = findingsOn(execa, call, asking(range))[0].suggestions?.[0].fix;
    const code = codeOf(execa, call);
    expect(fix && code.slice(0, fix.range[0]) + fix.text + code.slice(fix.range[1])).toBe(
      expected && codeOf(execa, expected),
    );
  });

  test.each([
    ['a wide range', asking('^8 || ^9')],
    ["another package's copy", having('8.0.1')],
    ['a package.json that is no JSON', { 'package.json': '{' }],
  ])('may be either with %s', (_, files) => {
    for (const key of ['signal', 'cancelSignal'])
      expect(messagesOn(execa, `execa('ls', { ${key}: signal })`, files)).toEqual([]);
  });
});
