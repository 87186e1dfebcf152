// How a config file is written, so that what is added to it looks like the rest.
import type { Program } from 'oxc-parser';

export interface Style {
  quote: string;
  semicolon: string;
  lineEnd: string;
  /** One step of indentation. */
  step: string;
  /** What follows the last item of a list that spans lines. */
  trailingComma: string;
}

/** Where the file shows no habit, this is the style of the manual. */
export function styleOf(text: string, program: Program, isJson: boolean): Style {
  const code = text.replace(/^\s*(\/\/.*|\/\*[^]*?\*\/)/gm, '');
  const simple = program.body.filter(({ type }) => /^(Import|ExportDefault|Variable|Expression)/.test(type));
  const lacksCommas = isJson || (/\n\s*[}\]]/.test(code) && !/,\s*(\/\/.*)?\r?\n\s*[}\])]/.test(code));
  return {
    quote: isJson ? '"' : (/['"]/.exec(code)?.[0] ?? "'"),
    semicolon: simple.some(({ end }) => text[end - 1] === ';') ? ';' : '',
    lineEnd: text.includes('\r\n') ? '\r\n' : '\n',
    step: /^[ \t]+(?=\S)/m.exec(code)?.[0] ?? '  ',
    trailingComma: lacksCommas ? '' : ',',
  };
}
