// `abortlint explain`: prints a rule's page, or lists the rules.
import { docsOf, ruleNames, workRule } from '../catalogue.js';
import type { Invocation } from '../invocation/invocation.js';
import { knownRule, severitySetFor } from '../invocation/rule-selection.js';
import { readPage, withLinksResolved } from '../rule-pages.js';
import { paintFor, type Paint } from '../terminal/colour.js';
import { causeOf, UserError } from '../user-error.js';

function listOfRules({ rules, settings }: Invocation, paint: Paint): string {
  const entries = ruleNames.map((name) => {
    const state =
      name === workRule
        ? `${severitySetFor(name, settings.rules) ?? 'warning'}, in abortlint run`
        : (rules.enabled[name]?.severity ?? (docsOf(name)?.preset === 'strict' ? 'off, part of --strict' : 'off'));
    return `${paint('bold', name)} (${state})\n  ${docsOf(name)?.description ?? ''}.\n`;
  });
  return `${entries.join('')}\nTo read about one, run: abortlint explain RULE\n`;
}

function pageOf(id: string, paint: Paint): string {
  const rule = knownRule(id, 'explain');
  const url = new URL(docsOf(rule)?.url ?? '');
  try {
    return withLinksResolved(readPage(rule, url), url).replace(/^#+ .*/gm, (heading) => paint('bold', heading));
  } catch (error) {
    throw new UserError(`The page of ${id} cannot be read: ${causeOf(error)}. Install abortlint again.`);
  }
}

export function explain(invocation: Invocation): number {
  const [id] = invocation.operands;
  const paint = paintFor(process.stdout);
  process.stdout.write(id === undefined ? listOfRules(invocation, paint) : pageOf(id, paint));
  return 0;
}
