// Tells a large table of data from code, by its text. Such files are generated, and can be most of a repository:
//
//   export const spec = Cluster({ name: 'Radio', details: 'The strength of the signal…' }, …);
//
// With no function in it, nothing there can have a signal, whatever its strings say.

/** A smaller file costs little, and may be the index that others are found through. */
const fewestCharacters = 50_000;

const comment = /\/\/.*|\/\*[^]*?\*\//;
const string = /"[^"\\\n]*(?:\\.[^"\\\n]*)*"|'[^'\\\n]*(?:\\.[^'\\\n]*)*'/;
const signOfCode = /=>|\)\s*[{:/]|\b(?:function|class|interface|declare|await)\b|abort|signal|listener/;
/** In a template, a regular expression or JSX, a quote need not start a string. */
const unreadable = /[`/<"']/;

const token = new RegExp(`${comment.source}|${string.source}|(${signOfCode.source}|${unreadable.source})`, 'gi');

export function isDataFile(text: string): boolean {
  // What a script declares is global, so other files may use it with no import.
  if (text.length < fewestCharacters || !/^(export|module\.exports)\b/m.test(text)) return false;
  for (const [, sign] of text.matchAll(token)) if (sign !== undefined) return false;
  return true;
}
