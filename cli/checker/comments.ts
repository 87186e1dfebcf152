// Warnings about the comments that disable rules: one that names no rule, and one that hides nothing.
import { directivesIn, locatorOf, rulesRelatedTo, type Position, type Source } from '../../eslint-plugin/engine.js';
import { catalogue, ruleNames, withoutPrefix } from '../catalogue.js';
import { idleCommentsOf, type LintSetup } from '../project/lint.js';
import { didYouMean } from '../wording.js';

export type Remark = Position & { message: string };

export const describeUnknownRule = (id: string): string =>
  `This comment names the unknown rule "${id}".${didYouMean(withoutPrefix(id), ruleNames)}`;

/** Of our own comments. ESLint points out an unknown rule in one of its own. */
export function remarksOnNames(source: Source): Remark[] {
  const positionAt = locatorOf(source.text);
  return directivesIn(source).flatMap(({ kind, rules, range }) => {
    const isBare = rules.length === 0 && kind !== 'enable';
    const messages = isBare
      ? ['This comment names no rule, so it hides the findings of all of them. Name the rule that it is meant for.']
      : rules.filter((name) => !ruleNames.includes(name)).map(describeUnknownRule);
    return messages.map((message) => ({ ...positionAt(range[0]), message }));
  });
}

/**
 * A comment may be there for another way of checking the file: ESLint with no types, `--strict`, or a rule that is off
 * here. So it is pointed out only if it hides nothing in any of `views`, with all the rule's options on.
 */
export function remarksOnIdleComments(text: string, views: () => Source[], setup: LintSetup): Remark[] {
  const comments = text.match(/(?:abort|es|ox)lint-disable[^]*?(?:\*\/|\n(?!\s*\*)|$)/g)?.join(' ') ?? '';
  const named = (setup.rules.only ?? [...catalogue.keys()]).filter((name) => comments.includes(name));
  const sources = named.length > 0 ? views() : [];
  return named.flatMap((rule) => {
    const related = rulesRelatedTo(rule).filter((name) => catalogue.has(name));
    // Alone too, since a rule may leave its finding to a related one that reports it on another line.
    const companies = related.length > 0 ? [[], related] : [[]];
    let idle: Position[] | undefined;
    for (const alongside of companies) {
      for (const source of sources) {
        const places = idle?.length === 0 ? [] : idleCommentsOf(rule, source, setup, alongside);
        idle = (idle ?? places).filter((a) => places.some((b) => a.line === b.line && a.column === b.column));
      }
    }
    const message = `This comment hides no finding of ${rule}. Remove it, or move it to the line that it is meant for.`;
    return (idle ?? []).map((place) => ({ ...place, message }));
  });
}
