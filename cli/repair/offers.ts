// Where the repair of a finding comes from: its rule's suggestion, or a chain of edits across files.
import { Obstacle, repairChain } from '../../eslint-plugin/engine.js';
import { withoutPrefix } from '../catalogue.js';
import { relativePath } from '../files/paths.js';
import type { FixLevel } from '../invocation/arguments.js';
import { SettingsTree } from '../invocation/settings-tree.js';
import { Exclusions } from '../project/exclusions.js';
import type { LintSetup, Message } from '../project/lint.js';
import { profileOf } from '../project/profiles.js';
import { causeOf } from '../user-error.js';
import { declarationsIn } from './declarations.js';
import type { Offer, Repair } from './repairer.js';
import type { Finding } from './review.js';
import type { Version } from './version.js';

export type RepairSetup = LintSetup & { cwd: string; fix: FixLevel; diff?: boolean };

/** The rules whose repair may be to give other functions a signal. */
const rulesWithChains = ['no-signal-gap', 'no-unabortable-sleep'];

const takesDecision = new Obstacle('This rule has no repair, since only you can tell which change is right.');

const needsReview = new Obstacle(
  'Its repair lets an abort stop more, which --fix leaves for you to review.',
  'Read it with --fix-suggestions --diff, and apply it with --fix-suggestions.',
);

function suggested(version: Version, finding: Finding): Repair | Obstacle {
  const repair = version.repairOf(finding.file, finding.message) ?? takesDecision;
  if (repair instanceof Obstacle) return repair;
  const [best] = repair;
  return best ? { finding, kind: best.kind, edits: new Map([[finding.file, best.edits]]), affects: [] } : takesDecision;
}

export function offerFor(setup: RepairSetup): Offer {
  const { fix, cwd } = setup;
  const exclusions = new Exclusions(cwd, new SettingsTree(cwd));

  function chained(version: Version, finding: Finding): Repair | Obstacle | undefined {
    const { message, file } = finding;
    if (!version.project || !rulesWithChains.includes(withoutPrefix(message.ruleId))) return undefined;
    const declarations = declarationsIn(version.project, cwd);
    const chain = repairChain(version.sourceOf(file), message, declarations, profileOf(file, setup).settings);
    if (!chain || chain instanceof Obstacle) return chain;
    const ignored = [...chain.edits.keys()].find((each) => each !== file && exclusions.hides(each, false));
    if (ignored === undefined) return { finding, kind: 'stops-more', edits: chain.edits, affects: chain.callers };
    return new Obstacle(
      `The signal would have to go through ${relativePath(cwd, ignored)}, which is ignored, so it may be generated.`,
      'Add the signal where that file is generated, or stop ignoring it.',
    );
  }

  function answer(version: Version, finding: Finding): Repair | Obstacle {
    try {
      const own = suggested(version, finding);
      const repair = own instanceof Obstacle ? (chained(version, finding) ?? own) : own;
      return repair instanceof Obstacle || repair.kind === 'same-effect' || fix === 'suggestions'
        ? repair
        : needsReview;
    } catch (error) {
      return new Obstacle(`This is a fault of abortlint's own: ${causeOf(error)}.`);
    }
  }

  const answers = new WeakMap<Message, Repair | Obstacle>();
  return (version, finding) => {
    const known = answers.get(finding.message) ?? answer(version, finding);
    answers.set(finding.message, known);
    return known;
  };
}
