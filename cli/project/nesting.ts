// The limit on how deep code may be nested.

/** The deepest syntax tree that is checked. Each link of a chain of `else if` or `+` is a level too. */
export const maxNesting = 3000;

export const tooDeep = `Cannot be parsed: it is nested deeper than the limit of ${maxNesting} levels.`;
