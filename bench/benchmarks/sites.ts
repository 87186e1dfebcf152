import path from 'node:path';
import * as v from 'valibot';
import { readSites, type Site } from '../harness/corpus.js';
import { peer, setUpEslint } from '../harness/eslint.js';
import { cache, unpacked, unpackedWithDependencies, unpackedWithTypes } from '../harness/packages.js';
import { findingsOf } from '../harness/processes.js';
import { flaggedAmong, mistakes, score, type Line } from '../harness/score.js';

const distinct = (list: string[]): string[] => [...new Set(list)];
const filesOf = (located: Site[]): string[] => distinct(located.map(({ file }) => file));

/** The site with an absolute path. */
function locate(site: Site): Site {
  const root = site.types ? unpackedWithDependencies(site.package) : unpacked(site.package);
  return { ...site, file: path.join(root, site.file) };
}

function ourFindings(rule: string, located: Site[]): Line[] {
  const flags = ['--rule', rule, '--no-inline-config', '--include-harmless'];
  const plain = filesOf(located.filter(({ types }) => !types));
  const typed = located.filter(({ types }) => types);
  const withTypes = distinct(typed.map((site) => site.package)).flatMap((spec) => {
    const files = filesOf(typed.filter((site) => site.package === spec));
    return findingsOf(unpackedWithTypes(spec, files), flags, files).findings;
  });
  return [...(plain.length > 0 ? findingsOf(cache, [...flags, '--no-types'], plain).findings : []), ...withTypes];
}

const eslintReport = v.array(
  v.object({
    filePath: v.string(),
    messages: v.array(
      v.object({ ruleId: v.nullable(v.string()), message: v.string(), line: v.optional(v.number(), 0) }),
    ),
  }),
);

function peerFindings(scratch: string, located: Site[]): Line[] {
  const { stdout } = setUpEslint(scratch, 'peer')(cache, ['--format', 'json', ...filesOf(located)]);
  return v.parse(eslintReport, JSON.parse(stdout)).flatMap(({ filePath, messages }) =>
    messages.map(({ ruleId, message, line }) => {
      if (ruleId === null) throw new Error(`ESLint did not lint ${filePath}: ${message}`);
      return { file: filePath, line };
    }),
  );
}

/** Each rule on the labelled lines of published packages, and the peer on those about leaks. */
export function* sites(scratch: string): Generator<string> {
  const all = readSites();
  for (const rule of distinct(all.map((site) => site.rule)).sort()) {
    const located = all.filter((site) => site.rule === rule).map(locate);
    const flagged = flaggedAmong(located, ourFindings(rule, located));
    yield `${rule}: ${score(located, flagged)}`;
    yield* mistakes(located, flagged, ({ file, line }) => `${path.relative(cache, file)}:${line}`);
    if (rule === 'no-leaked-listener')
      yield `${peer} on the same lines: ${score(located, flaggedAmong(located, peerFindings(scratch, located)))}`;
  }
}
