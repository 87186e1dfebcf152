// Which part of a code frame to mark.
import type { Finding } from '../findings/finding.js';

/** The part of its line that a finding marks, as offsets into that line of its excerpt. */
export function markedSpanOf(finding: Finding): { from: number; to: number } | undefined {
  const { excerpt, line, column, endLine, endColumn } = finding;
  const text = excerpt?.lines[line - excerpt.line];
  if (!excerpt || text === undefined) return undefined;
  const from = Math.min(Math.max(column - excerpt.column, 0), text.length);
  // A stack gives only where a name starts.
  if (endColumn === undefined) return { from, to: from + (/^[\w$]+/.exec(text.slice(from))?.[0].length ?? 1) };
  const end = endLine === line ? Math.min(endColumn - excerpt.column, text.length) : text.length;
  return { from, to: Math.max(end, from + 1) };
}
