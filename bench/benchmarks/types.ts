import fs from 'node:fs';
import path from 'node:path';
import { borrowModules, describeSize, sourcesIn, writeJson } from '../harness/folders.js';
import { installed, unpackedWithDependencies } from '../harness/packages.js';
import { abortlint, linted, node } from '../harness/processes.js';
import { compare, seconds, summarize } from '../harness/timing.js';

/** It uses signals throughout, so the rules have much to ask of the checker. */
const subject = '@livekit/agents@1.9.0';
const typescript = 'typescript@6.0.3';

/** The check with types on one package, against the compiler on the same. */
export function* types(scratch: string): Generator<string> {
  const root = unpackedWithDependencies(subject, '@types/node@20.19.43');
  const src = path.join(scratch, 'src');
  fs.cpSync(path.join(root, 'src'), src, { recursive: true, filter: (file) => !file.endsWith('.test.ts') });
  borrowModules(scratch, root);
  writeJson(path.join(scratch, 'package.json'), { type: 'module' });
  writeJson(path.join(scratch, 'tsconfig.json'), {
    compilerOptions: { strict: true, skipLibCheck: true, target: 'es2023', module: 'preserve', types: ['node'] },
    include: ['src'],
  });
  yield `${subject}: ${describeSize(sourcesIn(src))}`;

  const tsc = path.join(installed([typescript]), 'node_modules/typescript/bin/tsc');
  const { first, second, ratios } = compare(
    3,
    () => node([abortlint, 'src'], { cwd: scratch, accept: linted }).ms,
    // The package's development dependencies are not installed, so a few of its types do not resolve.
    () => node([tsc, '--noEmit'], { cwd: scratch, accept: [0, 2] }).ms,
  );
  yield `tsc --noEmit of ${typescript}: ${seconds(second)}`;
  yield `abortlint with types: ${seconds(first)}, ${summarize(ratios, ' times as long')}`;
}
