// Splits what is said of a finding into what is wrong and what to do.
import { docsOf, leakRule } from '../catalogue.js';
import { isAboutWork, type Finding } from '../findings/finding.js';

export interface Wording {
  /** The message less its advice, and then why the finding is harmless, if it is. */
  problem: string[];
  /** What became of its repair. */
  repair?: string;
  advice?: string;
}

const repairClasses = {
  'same-effect': "Repair: leaves the abort's effect as it is.",
  'stops-more': 'Repair: lets an abort stop more, so review it.',
};

/** A rule's message ends with a sentence on what to do about that very mistake. Code in backticks ends no sentence. */
function splitOffAdvice(message: string): [problem: string, advice?: string] {
  const prose = message.replace(/`[^`]*`/g, (code) => '`'.repeat(code.length));
  const end = [...prose.matchAll(/\.\s+(?=[A-Z`])/g)].at(-1);
  return end ? [message.slice(0, end.index + 1), message.slice(end.index + end[0].length)] : [message];
}

/** The advice that takes the place of the message's own, or that a message lacks. */
function otherAdviceOn({ rule, evidence, runtime, package: dependency, notRepaired }: Finding): string | undefined {
  // A reader cannot edit a dependency.
  if (dependency !== undefined && runtime)
    return isAboutWork(runtime)
      ? `Check that your call gives ${dependency} the signal. If it does, update ${dependency}, or report this there.`
      : `Update ${dependency}, or report the leak there. Until then, give each call a signal of its own.`;
  // A run sees that a listener stays, and not why.
  return notRepaired?.remedy ?? (evidence === 'runtime' && rule === leakRule ? docsOf(rule)?.advice : undefined);
}

export function wordingOf(finding: Finding): Wording {
  const { message, harmless, repair, notRepaired } = finding;
  const other = otherAdviceOn(finding);
  const [problem, advice] = other === undefined ? splitOffAdvice(message) : [message, other];
  return {
    problem: harmless === undefined ? [problem] : [problem, `Harmless today: ${harmless}`],
    repair: notRepaired ? `Not repaired: ${notRepaired.reason}` : repair && repairClasses[repair],
    advice,
  };
}
