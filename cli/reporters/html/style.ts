// The style sheet of the HTML report.
export const style = `
:root {
  color-scheme: light dark;
  --page: #f6f7f9; --card: #fff; --inset: #f3f5f8; --border: #d9dee5; --text: #1c222b; --muted: #596474;
  --error: #c22533; --warning: #8a5a00; --good: #17753a; --accent: #2457c5;
  --mono: ui-monospace, SFMono-Regular, Menlo, Consolas, 'DejaVu Sans Mono', monospace;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #101419; --card: #191f27; --inset: #11161c; --border: #2f3844; --text: #e3e8ef; --muted: #99a5b5;
    --error: #ff8088; --warning: #e6b450; --good: #5fd08a; --accent: #82adff;
  }
}
* { box-sizing: border-box; }
[hidden] { display: none !important; }
body { margin: 0 auto; max-width: 68rem; padding: 2rem 1rem 4rem; background: var(--page); color: var(--text);
  font: 15px/1.5 system-ui, sans-serif; overflow-wrap: anywhere; }
h1, h2, h3, p, pre, ol, ul, figure { margin: 0; }
h1 { font-size: 1.6rem; letter-spacing: -0.01em; }
code, pre, .place, .file h2 { font-family: var(--mono); font-size: 13px; }
p code, li code { padding: 0.1em 0.3em; border-radius: 4px; background: var(--inset); }
.verdict, .more, footer, .place, figcaption, output, .no-match { color: var(--muted); }
.error { --tone: var(--error); }
.warning { --tone: var(--warning); }
.good { --tone: var(--good); }

.panel, .finding { padding: 1rem; border: 1px solid var(--border); border-radius: 8px; background: var(--card); }
.tiles, .tables { display: grid; gap: 0.75rem; margin-top: 0.75rem; }
.tiles { grid-template-columns: repeat(auto-fit, minmax(8rem, 1fr)); margin-top: 1.25rem; }
.tables { grid-template-columns: repeat(auto-fit, minmax(min(20rem, 100%), 1fr)); }
.tiles p { color: var(--muted); }
.tiles b { display: block; font-size: 1.75rem; line-height: 1.2; color: var(--tone, var(--text)); }
table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 0.25rem 0; text-align: right; font-weight: 400; }
th:first-child { text-align: left; }
td { width: 5.5rem; }
thead th { color: var(--muted); font-size: 13px; }
tbody tr { border-top: 1px solid var(--border); }
.problems { margin-top: 0.75rem; border-color: var(--tone); }
.problems h2 { font-size: 1rem; color: var(--tone); }
.problems ul { padding-left: 1.25rem; }

form { position: sticky; top: 0; z-index: 1; display: flex; flex-wrap: wrap; gap: 0.5rem; align-items: center;
  margin-top: 1rem; padding: 0.75rem 0; background: var(--page); border-bottom: 1px solid var(--border); }
input, select, button { max-width: 100%; height: 2.25rem; padding: 0 0.6rem; border: 1px solid var(--border);
  border-radius: 6px; background: var(--card); color: inherit; font: inherit; font-size: 14px; }
input { flex: 1 1 10rem; }
select { width: 9rem; }
button, summary { cursor: pointer; }
output { min-width: 7rem; font-size: 13px; text-align: right; }
.no-match { padding: 3rem; text-align: center; }

.file h2 { margin: 1.75rem 0 0.5rem; font-size: 14px; }
.finding { display: grid; grid-template-columns: minmax(0, 1fr); gap: 0.75rem; margin-bottom: 0.75rem;
  border-left: 4px solid var(--tone); content-visibility: auto; contain-intrinsic-size: auto 18rem; }
.finding header { display: flex; flex-wrap: wrap; gap: 0.25rem 0.6rem; align-items: baseline; }
.finding h3 { font-size: 1rem; }
.badge { padding: 0.1rem 0.55rem; border-radius: 1rem; font: 600 12px/1.5 system-ui, sans-serif; white-space: nowrap;
  color: var(--muted); background: color-mix(in srgb, currentColor 12%, transparent); }
.severity { color: var(--tone); }
.evidence { margin-left: auto; }
.evidence.both, .evidence.runtime { color: var(--accent); }
pre { padding: 0.5rem 0; overflow-x: auto; border-radius: 6px; background: var(--inset); tab-size: 2; }
.frame code { display: block; width: max-content; min-width: 100%; }
.row { display: block; padding-right: 1rem; }
.row::before { content: attr(data-line); display: inline-block; min-width: 5ch; margin-right: 2ch; text-align: right;
  color: var(--muted); }
.at { background: color-mix(in srgb, var(--tone) 11%, transparent); }
mark { background: none; color: inherit; font-weight: 700; text-decoration: underline 2px var(--tone);
  text-underline-offset: 3px; }
.chain { padding-left: 0.3rem; list-style: none; }
.chain li { position: relative; padding: 0.15rem 0 0.15rem 1rem; border-left: 2px solid var(--border); }
.chain li::before { content: ''; position: absolute; top: 0.65rem; left: -5px; width: 8px; height: 8px;
  border-radius: 50%; background: var(--accent); }
.chain .place { margin-right: 0.4rem; color: var(--accent); }
.same-line { display: grid; gap: 0.75rem; padding-top: 0.75rem; border-top: 1px solid var(--border); }
.alike { padding-left: 1.25rem; }
.more { font-size: 13px; }
.seen { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(20rem, 100%), 1fr)); gap: 1rem;
  padding-top: 0.75rem; border-top: 1px solid var(--border); }
.seen > * { min-width: 0; }
summary { margin: 0.5rem 0; color: var(--muted); }
details pre { max-height: 7.5rem; padding: 0.5rem 0.75rem; }
figcaption { font-size: 13px; }
svg { display: block; width: 100%; }
svg text { fill: var(--muted); font-size: 12px; }
.grid { stroke: var(--border); }
.area { fill: var(--tone); opacity: 0.12; }
.curve { fill: none; stroke: var(--tone); stroke-width: 2; stroke-linejoin: round; }
.last { fill: var(--tone); }
.advice strong { margin-right: 0.4rem; color: var(--good); }
footer { margin-top: 2rem; font-size: 13px; }
@media (max-width: 40rem) { form { position: static; } select { flex: 1 1 8rem; } }
@media print { form { display: none; } .finding { break-inside: avoid; } }
`;
