// Decodes the `mappings` of a source map. Browsers have no decoder to call, and the tracker has no dependency.

/** Numbers count from 0. `source` and `name` are indices into the map's lists. */
export interface Segment {
  generatedColumn: number;
  source: number | undefined;
  line: number;
  column: number;
  name: number | undefined;
}

const BASE64 = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';

/** Each digit holds five bits, and a sixth that says whether more follow. A number's lowest bit is its sign. */
function decodeNumbers(text: string): number[] {
  const numbers: number[] = [];
  let value = 0;
  let shift = 0;
  for (const character of text) {
    const digit = BASE64.indexOf(character);
    value |= (digit & 31) << shift;
    shift += 5;
    if (digit & 32) continue;
    numbers.push(value & 1 ? -(value >>> 1) : value >>> 1);
    value = shift = 0;
  }
  return numbers;
}

/** The segments of each generated line, in the order of their columns. */
export function decodeMappings(mappings: string): Segment[][] {
  const last = { source: 0, line: 0, column: 0, name: 0 };
  return mappings.split(';').map((text) => {
    let generatedColumn = 0;
    const segments = (text === '' ? [] : text.split(',')).map((segment): Segment => {
      const [step = 0, source, line = 0, column = 0, name] = decodeNumbers(segment);
      return {
        generatedColumn: (generatedColumn += step),
        source: source === undefined ? undefined : (last.source += source),
        line: (last.line += line),
        column: (last.column += column),
        name: name === undefined ? undefined : (last.name += name),
      };
    });
    return segments.sort((a, b) => a.generatedColumn - b.generatedColumn);
  });
}
