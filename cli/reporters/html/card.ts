// One entry of the HTML report.
import { codeOf, isAboutWork, type Evidence, type Finding, type Observation } from '../../findings/finding.js';
import { wordingOf } from '../advice.js';
import { describeCause, type Entry } from '../entries.js';
import { markedSpanOf } from '../excerpt.js';
import { describeObservation, explainCommandOf, furtherPlacesOf, ownCode, placeOf } from '../phrases.js';
import { markup, prose, type Markup } from './markup.js';
import { plotOf } from './plot.js';

const evidenceLabels: Record<Evidence, string> = {
  both: 'read and seen',
  runtime: 'seen at run time',
  static: 'read in the code',
};

/** What a finding can be filtered by. */
export const facets = {
  severity: ({ severity }: Finding): string => severity,
  evidence: ({ evidence }: Finding): string => evidenceLabels[evidence],
  rule: ({ rule }: Finding): string => rule,
  package: (finding: Finding): string => finding.package ?? ownCode,
};

function frameOf(finding: Finding): Markup | undefined {
  const { excerpt } = finding;
  const span = markedSpanOf(finding);
  if (!excerpt || !span) return undefined;
  const rows = excerpt.lines.map((text, index) => {
    const line = excerpt.line + index;
    if (line !== finding.line) return markup`<span class="row" data-line="${line}">${text}</span>`;
    const marked = markup`${text.slice(0, span.from)}<mark>${text.slice(span.from, span.to)}</mark>${text.slice(span.to)}`;
    return markup`<span class="row at" data-line="${line}">${marked}</span>`;
  });
  return markup`<pre class="frame" tabindex="0"><code>${rows}</code></pre>`;
}

function chainOf(finding: Finding): Markup | false {
  const links = furtherPlacesOf(finding).map(
    (place) => markup`<li><span class="place">${placeOf(place)}</span> ${prose(place.message)}</li>`,
  );
  return links.length > 0 && markup`<ol class="chain">${links}</ol>`;
}

function observationOf(runtime: Observation): Markup {
  const stack = markup`<details open><summary>Stack</summary><pre>${runtime.stack.join('\n')}</pre></details>`;
  return markup`<div class="seen">
    <div><p>${describeObservation(runtime)}</p>${runtime.stack.length > 0 && stack}</div>
    ${!isAboutWork(runtime) && plotOf(runtime)}
  </div>`;
}

function causeOf(entry: Entry): Markup | undefined {
  const sentence = describeCause(entry);
  const others = entry.sameCause.map(
    (each) => markup`<li><span class="place">${placeOf(each)}</span> <code>${codeOf(each) ?? ''}</code></li>`,
  );
  return sentence === undefined
    ? undefined
    : markup`<p>${prose(sentence)}</p>${others.length > 0 && markup`<ul class="alike">${others}</ul>`}`;
}

function accountOf(entry: Entry, frame?: Markup): Markup {
  const { finding } = entry;
  const { severity, rule, evidence, runtime } = finding;
  const { problem, repair, advice } = wordingOf(finding);
  const command = explainCommandOf(rule);
  return markup`<header>
      <span class="badge severity">${severity}</span>
      <h3>${rule}</h3>
      <span class="place">${placeOf(finding)}</span>
      <span class="badge evidence ${evidence}">${evidenceLabels[evidence]}</span>
    </header>
    ${problem.map((sentences) => markup`<p>${prose(sentences)}</p>`)}
    ${frame}
    ${chainOf(finding)}
    ${runtime && observationOf(runtime)}
    ${causeOf(entry)}
    ${repair && markup`<p>${prose(repair)}</p>`}
    ${advice && markup`<p class="advice"><strong>What to do</strong> ${prose(advice)}</p>`}
    ${command && markup`<p class="more">To read more, run <code>${command}</code></p>`}`;
}

/** The values of a facet that an entry's card is shown for. */
export const valuesOf = ({ finding, sameLine }: Entry, valueOf: (finding: Finding) => string): string[] => [
  ...new Set([finding, ...sameLine].map(valueOf)),
];

export function cardOf(entry: Entry): Markup {
  const data = Object.entries(facets).map(
    ([name, valueOf]) => markup` data-${name}="${valuesOf(entry, valueOf).join('|')}"`,
  );
  const others = entry.sameLine.map(
    (finding) =>
      markup`<section class="same-line ${finding.severity}" aria-label="On the same line">${accountOf({ finding, sameLine: [], sameCause: [] })}</section>`,
  );
  return markup`<article class="finding ${entry.finding.severity}"${data}>
    ${accountOf(entry, frameOf(entry.finding))}
    ${others}
  </article>`;
}
