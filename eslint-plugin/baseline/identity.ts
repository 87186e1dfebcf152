// What a line is known by, in a baseline or a fingerprint, when its number changes.
import { createHash } from 'node:crypto';

export const digest = (...parts: string[]): string =>
  createHash('sha256').update(parts.join('\0')).digest('hex').slice(0, 16);

/** A line less what a formatter changes. */
export const essenceOf = (line: string): string => line.replace(/[\s;'"`]+/g, '');

/** What twins share: findings of one rule on lines of one file that read the same. */
export const stemFor = (rule: string, file: string, line: string): string => digest(rule, file, essenceOf(line));

interface Heading {
  indent: number;
  text: string;
  above?: Heading;
}

/** For each line, the lines that it is indented under: as a rule, the heads of its blocks, functions and class. */
function outlineOf(lines: readonly string[]): (Heading | undefined)[] {
  let open: Heading | undefined;
  return lines.map((text) => {
    const indent = text.search(/\S/);
    // The `) {` that ends a long list of parameters says less than the line that began it.
    if (indent < 0 || text[indent] === ')') return open;
    while (open && open.indent >= indent) open = open.above;
    const above = open;
    open = { indent, text, above };
    return above;
  });
}

/** Gives, for a line's number, a digest of the lines that it is indented under. It tells twins apart. */
export function surroundingsIn(lines: readonly string[]): (line: number) => string {
  const outline = outlineOf(lines);
  return (line) => {
    const texts: string[] = [];
    for (let heading = outline[line - 1]; heading; heading = heading.above)
      texts.push(essenceOf(heading.text.slice(0, 200)));
    return digest(...texts).slice(0, 8);
  };
}
