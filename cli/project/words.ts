// Finds a name in the text of a file, which is far cheaper than to find it in a tree.

const isNamePart = (character = ''): boolean => /[\w$]/.test(character);

/** Where `word` stands in `text` as a whole name. */
export function* offsetsOfWord(text: string, word: string): Generator<number> {
  for (let at = word ? text.indexOf(word) : -1; at >= 0; at = text.indexOf(word, at + 1))
    if (!isNamePart(text[at - 1]) && !isNamePart(text[at + word.length])) yield at;
}

export const hasWord = (text: string, word: string): boolean => !offsetsOfWord(text, word).next().done;
