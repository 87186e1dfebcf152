const unmarked = (code: string) => code.replace(/[«»]/g, '');

function positionAt(code: string, offset: number) {
  const lines = unmarked(code.slice(0, offset)).split('\n');
  return [lines.length, lines.at(-1)!.length + 1];
}

/**
 * A case for the rule tester with one finding, which stands between `«` and `»`.
 * Its suggestion, if it has one, inserts each `⟦text⟧` and makes each change `⟦from→to⟧`.
 */
export function marked(text: string, messageId: string, suggestionId: string) {
  const edit = /⟦(?:([^→⟧]*)→)?([^⟧]*)⟧/g;
  const code = text.replace(edit, '$1');
  const [line, column] = positionAt(code, code.indexOf('«'));
  const [endLine, endColumn] = positionAt(code, code.indexOf('»'));
  const suggestions = code === text ? [] : [{ messageId: suggestionId, output: unmarked(text.replace(edit, '$2')) }];
  return { code: unmarked(code), errors: [{ messageId, line, column, endLine, endColumn, suggestions }] };
}
