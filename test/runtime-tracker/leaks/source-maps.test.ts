import fs from 'node:fs';
import { SourceMap } from 'node:module';
import ts from 'typescript';
import { minifySync } from 'vite';
import { expect, test } from 'vitest';
import { decodeMappings } from '../../../runtime-tracker/leaks/mappings.js';
import { project } from '../project.js';

test("mappings are decoded as Node's own SourceMap does", () => {
  const { sourceMapText } = ts.transpileModule(fs.readFileSync(import.meta.filename, 'utf8'), {
    compilerOptions: { sourceMap: true },
  });
  const map = JSON.parse(sourceMapText!);
  const reference = new SourceMap(map);
  const decoded = decodeMappings(map.mappings).flatMap((segments, row) => segments.map((each) => ({ ...each, row })));
  expect(decoded.length).toBeGreaterThan(100);
  for (const { row, generatedColumn, line, column } of decoded) {
    expect(reference.findEntry(row, generatedColumn)).toMatchObject({ originalLine: line, originalColumn: column });
  }
});

const source = `import { findLeaks } from 'abortlint/runtime';
console.log('${'-'.repeat(200)}');
function watchDeclared(signal) { signal.addEventListener('abort', () => {}); }
const watchAssigned = async (signal) => { signal.addEventListener('abort', () => {}); };
for (const watch of [watchDeclared, watchAssigned]) {
  const [{ acceptWith }] = await findLeaks(watch, { graceMs: 0 });
  const left = await Promise.all([acceptWith, { function: watch.name }].map((entry) => findLeaks(watch, { accept: [entry] })));
  console.error(JSON.stringify(acceptWith), left.flat().length, watchDeclared.length + watchAssigned.length);
}`;

test.concurrent.for([
  [
    'with its map',
    '\n//# sourceMappingURL=out.mjs.map',
    ['watchDeclared', 'watchAssigned'].map((name) => ({ file: 'main.mjs', function: name })),
  ],
  ['without', '', [{ file: 'out.mjs' }, { file: 'out.mjs' }]],
] as const)('the entry offered for minified code holds no minified name: %s', async ([, link, entries], context) => {
  const { code, map } = minifySync('main.mjs', source, { sourcemap: true, module: true });
  const folder = project({ 'main.mjs': source, 'out.mjs': code + link, 'out.mjs.map': map! }, [], context);
  const { stderr } = await folder.node('out.mjs');
  expect(stderr).toBe(entries.map((entry) => `${JSON.stringify(entry)} 0 2\n`).join(''));
});
