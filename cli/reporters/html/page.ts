// The HTML report.
import { createHash } from 'node:crypto';
import { groupBy, version } from '../../../eslint-plugin/engine.js';
import type { Counts, Report } from '../../findings/report.js';
import { entriesOf, type Entry } from '../entries.js';
import { describeProblem, ownCode, verdictOf } from '../phrases.js';
import type { Reporter } from '../reporter.js';
import { cardOf, facets, valuesOf } from './card.js';
import { filterScript } from './filter-script.js';
import { Markup, markup } from './markup.js';
import { style } from './style.js';

const hashOf = (source: string): string => `'sha256-${createHash('sha256').update(source).digest('base64')}'`;

/** The page can load nothing and run only its own script, whatever a finding holds. */
const policy = `default-src 'none'; style-src ${hashOf(style)}; script-src ${hashOf(filterScript)}`;

function tilesOf({ findings, problems, blindSpots, summary }: Report): Markup {
  const whenNone = problems.length === 0 && !blindSpots ? 'good' : '';
  const tiles: [label: string, count: number, tone?: string][] = [
    ['Errors', summary.errors, summary.errors > 0 ? 'error' : whenNone],
    ['Warnings', summary.warnings, summary.warnings > 0 ? 'warning' : whenNone],
    ['Seen at run time', findings.filter(({ evidence }) => evidence !== 'static').length],
    ['In dependencies', summary.dependencies.errors + summary.dependencies.warnings],
  ];
  const shown = tiles.map(([label, count, tone]) => markup`<p class="panel ${tone}"><b>${count}</b> ${label}</p>`);
  return markup`<div class="tiles">${shown}</div>`;
}

function tableOf(title: string, counts: [string, Counts][]): Markup {
  const rows = counts.map(
    ([name, { errors, warnings }]) =>
      markup`<tr><th scope="row">${name}</th><td>${errors}</td><td>${warnings}</td></tr>`,
  );
  return markup`<div class="panel"><table>
    <thead><tr><th>${title}</th><th>Errors</th><th>Warnings</th></tr></thead>
    <tbody>${rows}</tbody>
  </table></div>`;
}

function noticeOf(title: string, tone: string, sentences: string[] = []): Markup | false {
  const items = sentences.map((sentence) => markup`<li>${sentence}</li>`);
  return (
    items.length > 0 && markup`<section class="panel problems ${tone}"><h2>${title}</h2><ul>${items}</ul></section>`
  );
}

function filtersOf(entries: Entry[]): Markup {
  const selects = Object.entries(facets).map(([name, valueOf]) => {
    const values = entries.flatMap((entry) => valuesOf(entry, valueOf));
    const options = [...groupBy(values, String)].map(
      ([value, { length }]) => markup`<option value="${value}">${value} (${length})</option>`,
    );
    return markup`<select name="${name}" aria-label="${name}"><option value="">Any ${name}</option>${options}</select>`;
  });
  return markup`<form role="search" hidden>
    <input type="search" name="text" aria-label="Search" placeholder="Search files and code">
    ${selects}
    <button type="reset">Clear</button>
    <output></output>
  </form>`;
}

function fileOf([file, entries]: [string, Entry[]]): Markup {
  const dependency = entries[0]?.finding.package;
  const badge = dependency && markup` <span class="badge">dependency: ${dependency}</span>`;
  return markup`<section class="file"><h2>${file}${badge}</h2>${entries.map(cardOf)}</section>`;
}

function findingsOf({ findings, summary }: Report): Markup {
  const entries = entriesOf(findings);
  return markup`<div class="tables">
      ${tableOf('Rule', Object.entries(summary.byRule))}
      ${tableOf('Package', [[ownCode, summary.ownCode], ...Object.entries(summary.byPackage)])}
    </div>
    ${filtersOf(entries)}
    ${[...groupBy(entries, ({ finding }) => finding.file)].map(fileOf)}
    <p class="no-match" hidden>No finding matches these filters.</p>
    <script>${new Markup(filterScript)}</script>`;
}

/** One page that needs no other file and no network. */
export const html: Reporter = (report) =>
  markup`<!doctype html>
    <html lang="en">
    <head>
      <meta charset="utf-8">
      <meta name="viewport" content="width=device-width, initial-scale=1">
      <meta http-equiv="Content-Security-Policy" content="${policy}">
      <title>abortlint report</title>
      <style>${new Markup(style)}</style>
    </head>
    <body>
      <header><h1>abortlint report</h1><p class="verdict">${verdictOf(report)}</p></header>
      <main>
        ${noticeOf('This report is incomplete', 'error', report.problems.map(describeProblem))}
        ${noticeOf('Some code could not be seen', 'warning', report.blindSpots)}
        ${tilesOf(report)}
        ${report.findings.length > 0 && findingsOf(report)}
      </main>
      <footer>abortlint ${version}</footer>
    </body>
    </html>
  `.source;
