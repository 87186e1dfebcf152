// Finds a name in the text of a file, which is far cheaper than to find it in a tree.

const isNamePart = (character = ''): boolean => /[\w$]/.test(character);

/** Where `word` stands in `text` as a whole name. */
export function* offsetsOfWord(text: string, word: string): Generator<number> {
  for (let at = word ? text.indexOf(word) : -1; at >= 0; at = text.indexOf(word, at + 1))
    if (!isNamePart(text[at - 1]) && !isNamePart(text[at + word.length])) yield at;
}

export const hasWord = (text: string, word: string): boolean => !offsetsOfWord(text, word).next().done;

/** By character code, for ASCII. */
const nameParts = Uint8Array.from({ length: 128 }, (_, code) => Number(isNamePart(String.fromCharCode(code))));

/** Calls `use` with a hash of each whole name in `text`. */
function forEachHash(text: string, use: (hash: number) => void): void {
  let hash = 0;
  for (let at = 0; at <= text.length; at++) {
    const code = at < text.length ? text.charCodeAt(at) : 0;
    if (code < nameParts.length && nameParts[code]) hash = (Math.imul(hash, 31) + code) & 0x3fffffff;
    else if (hash !== 0) {
      use(hash);
      hash = 0;
    }
  }
}

/** Answers many searches of the same texts, after reading each once. */
export class WordIndex<T> {
  readonly #textOf: (item: T) => string;
  readonly #items: readonly T[];
  readonly #byHash = new Map<number, T[]>();

  constructor(items: readonly T[], textOf: (item: T) => string) {
    this.#items = items;
    this.#textOf = textOf;
    for (const item of items) {
      forEachHash(textOf(item), (hash) => {
        const having = this.#byHash.get(hash);
        if (!having) this.#byHash.set(hash, [item]);
        else if (having[having.length - 1] !== item) having.push(item);
      });
    }
  }

  /** The items whose text has `word` as a whole name, in the order that they were given in. */
  having(word: string): T[] {
    // A word such as `user-store` or `größe` is several names to the index, and any of them narrows the search.
    let candidates = this.#items;
    forEachHash(word, (hash) => {
      const having = this.#byHash.get(hash) ?? [];
      if (having.length < candidates.length) candidates = having;
    });
    return candidates.filter((item) => hasWord(this.#textOf(item), word));
  }
}
