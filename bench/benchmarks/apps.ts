import path from 'node:path';
import { treeOf, withoutClones } from '../harness/applications.js';
import { readAppLines, type AppLine } from '../harness/corpus.js';
import { findingsOf, type Finding } from '../harness/processes.js';
import { mistakes, score } from '../harness/score.js';

/** Which of these reports a wait that cannot be aborted depends on how it is written, and any of them will do. */
const aboutWaits = ['forward-signal', 'no-signal-gap', 'no-unabortable-sleep'];

const isAbout = (label: AppLine, { file, line, rule }: Finding): boolean =>
  line === label.line &&
  file === path.join(treeOf(label), label.file) &&
  (rule === label.rule ||
    (label.expect === 'finding' && [rule, label.rule].every((each) => aboutWaits.includes(each))));

/** The default check on whole applications. */
export function* apps(): Generator<string> {
  if (withoutClones) {
    yield withoutClones;
    return;
  }
  const labels = readAppLines();
  const findings = [...new Set(labels.map(treeOf))].flatMap((tree) => findingsOf(tree, [], []).findings);
  const verdicts = findings.map((finding) => labels.find((label) => isAbout(label, finding))?.expect);
  const count = (expect: AppLine['expect'] | undefined): number => verdicts.filter((each) => each === expect).length;
  yield `${findings.length} findings: ${count('finding')} worth fixing, ${count('either')} harmless, ${count('silence')} false, ${count(undefined)} with no label`;
  for (const { file, line, rule } of findings.filter((_, index) => !verdicts[index]))
    yield `  no label: ${file}:${line} ${rule}`;

  const flagged = new Set(labels.filter((label) => findings.some((finding) => isAbout(label, finding))));
  yield `labelled lines: ${score(labels, flagged)}`;
  yield* mistakes(labels, flagged, ({ repo, file, line }) => `${repo}/${file}:${line}`);
}
