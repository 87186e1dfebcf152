import path from 'node:path';
import { isWorthClosing } from '../analysis/forwarding/gap-gains.js';
import { gapsIn, type Link } from '../analysis/forwarding/gaps.js';
import { stakesOf, type Stakes } from '../analysis/forwarding/stakes.js';
import { controllerOf } from '../analysis/model/signals/at-hand.js';
import { nameOfGiven } from '../analysis/model/signals/parameters.js';
import { timerOf } from '../analysis/model/work/sleeps.js';
import type { Source } from '../analysis/syntax/source.js';
import { calleeName, lineOf } from '../analysis/syntax/text.js';
import { headOf } from '../analysis/syntax/tree.js';
import { defineRule } from '../rule.js';
import { evidenceOfStakes, wordsFor } from './evidence.js';

/** No reader follows a longer chain, and listing each of them would make the report grow faster than the project. */
const mostLinks = 12;

export const noSignalGap = defineRule({
  name: 'no-signal-gap',
  description: 'Disallow calling a helper that has no parameter for the signal but starts slow work',
  advice: 'Give each function on the chain a parameter for the signal, and pass it down.',
  preset: 'recommended',
  severity: 'warning',
  yieldsTo: ['no-unused-controller'],
  messages: {
    gap: '`{{callee}}` has no parameter for `{{signal}}`, so an abort does not reach `{{taker}}`: {{chain}}.{{evidence}} Add a parameter for the signal, and pass it down.',
  },
  check: (source, { settings }) =>
    gapsIn(source, settings).map(({ call, signal, chain }) => {
      const last = chain.last ?? chain;
      const links: Link[] = [];
      for (let link = chain; link.next && links.length < mostLinks - 1; link = link.next) links.push(link);
      const skipped = (links.at(-1)?.next ?? last) === last ? [] : ['…'];
      const steps = [
        calleeOf({ source, call }),
        ...links.map((link) => describe(link, source)),
        ...skipped,
        describe(last, source),
      ];
      const stakes: Stakes = isWorthClosing(chain, settings)
        ? stakesOf(source, call, signal)
        : { sources: [], harmless: 'little-gained' };
      return {
        range: headOf(call),
        harmless: wordsFor(stakes.harmless),
        about: [call, controllerOf(signal)?.node ?? call],
        messageId: 'gap',
        data: {
          callee: calleeOf({ source, call }),
          signal: nameOfGiven(signal),
          taker: calleeOf(last),
          // The further places of a gap are its chain, and nothing else.
          evidence: evidenceOfStakes(source, stakes).text,
          chain: steps.join(' → '),
        },
        related: [...links, last].map((link) => ({
          source: link.source,
          node: link.call,
          message: `\`${calleeOf(link)}\` ${link === last ? 'could take the signal' : 'has no parameter for it either'}.`,
        })),
      };
    }),
});

const calleeOf = ({ source, call }: Link): string => calleeName(source, timerOf(source, call) ?? call);

/** A link with its place, as seen from the file of the finding. */
function describe(link: Link, from: Source): string {
  const file = path.relative(path.dirname(from.filename), link.source.filename).replaceAll(path.sep, '/');
  return `${calleeOf(link)} (${file}:${lineOf(link.source, link.call)})`;
}
