// One finding of the HTML report.
import { codeOf, type Evidence, type Finding, type Observation } from '../../findings/finding.js';
import { markedSpanOf } from '../excerpt.js';
import {
  adviceOf,
  describeHarmless,
  describeObservation,
  explainCommandOf,
  furtherPlacesOf,
  ownCode,
  placeOf,
} from '../phrases.js';
import { describeRootCause, type Entry } from '../root-causes.js';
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
    ${plotOf(runtime)}
  </div>`;
}

function rootCauseOf(entry: Entry): Markup | undefined {
  const sentence = describeRootCause(entry);
  const others = entry.alike.map(
    (each) => markup`<li><span class="place">${placeOf(each)}</span> <code>${codeOf(each) ?? ''}</code></li>`,
  );
  return sentence === undefined
    ? undefined
    : markup`<p>${prose(sentence)}</p>${others.length > 0 && markup`<ul class="alike">${others}</ul>`}`;
}

export function cardOf(entry: Entry): Markup {
  const { finding } = entry;
  const command = explainCommandOf(finding.rule);
  const { severity, rule, evidence, message, runtime } = finding;
  const harmless = describeHarmless(finding);
  const advice = adviceOf(finding);
  const data = Object.entries(facets).map(([name, valueOf]) => markup` data-${name}="${valueOf(finding)}"`);
  return markup`<article class="finding ${severity}"${data}>
    <header>
      <span class="badge severity">${severity}</span>
      <h3>${rule}</h3>
      <span class="place">${placeOf(finding)}</span>
      <span class="badge evidence ${evidence}">${evidenceLabels[evidence]}</span>
    </header>
    <p>${prose(message)}</p>
    ${harmless && markup`<p>${prose(harmless)}</p>`}
    ${frameOf(finding)}
    ${chainOf(finding)}
    ${runtime && observationOf(runtime)}
    ${rootCauseOf(entry)}
    ${advice && markup`<p class="advice"><strong>What to do</strong> ${prose(advice)}</p>`}
    ${command && markup`<p class="more">To read more, run <code>${command}</code></p>`}
  </article>`;
}
