// Finds a frame's place and function name in the source that was written. Where the stack trace is not mapped already,
// it follows the file's own source map: turning source maps on for the program would change its errors.
import { ignoreErrors } from '../core/ignore-errors.js';
import { packageOf } from '../core/library-code.js';
import { platform } from '../core/platform.js';
import type { Frame, Stack } from '../core/records.js';
import type { Location } from '../types.js';
import { decodeMappings, type Segment } from './mappings.js';

interface MapFile {
  mappings: string;
  sources: string[];
  names?: string[];
  sourceRoot?: string;
}

/** A compiled file with its map. */
interface Compiled {
  lines: string[];
  segments: Segment[][];
  sources: (string | undefined)[];
  names: string[];
}

/** No formatter leaves a call this far to the right, and a minifier leaves nearly all of them there. */
const MINIFIED_FROM_COLUMN = 200;
const LONGEST_MINIFIED_NAME = 3;

const compiledFiles = new Map<string, Compiled | undefined>();

/** A dependency is reported in the code that ran, unless that is a bundle in a cache such as node_modules/.vite. */
const hasUsefulMap = (file: string): boolean => packageOf(file)?.startsWith('.') ?? true;

const mapLinkIn = (code: string): string | undefined =>
  [...code.matchAll(/^\/\/# sourceMappingURL=(\S+)/gm)].at(-1)?.[1];

const linkedFrom = (file: string, link: string): string =>
  platform.files.fromUrl(new URL(link, platform.files.toUrl(file)).href);

const fromBase64 = (text: string): string =>
  new TextDecoder().decode(Uint8Array.from(atob(text), (character) => character.charCodeAt(0)));

function readCompiled(file: string): Compiled | undefined {
  const code = platform.files.read(file) ?? '';
  const link = mapLinkIn(code);
  if (link === undefined) return undefined;
  const inline = /^data:[^,]*;base64,(.*)/.exec(link)?.[1];
  const mapFile = inline === undefined ? linkedFrom(file, link) : file;
  const map = JSON.parse(inline === undefined ? (platform.files.read(mapFile) ?? '') : fromBase64(inline)) as MapFile;
  const root = map.sourceRoot ? map.sourceRoot.replace(/\/?$/, '/') : '';
  return {
    lines: code.split(/\r?\n/),
    segments: decodeMappings(map.mappings),
    sources: map.sources.map((source) => ignoreErrors(() => linkedFrom(mapFile, root + source))),
    names: map.names ?? [],
  };
}

function compiledAt(file: string): Compiled | undefined {
  if (!compiledFiles.has(file)) {
    compiledFiles.set(file, hasUsefulMap(file) ? ignoreErrors(() => readCompiled(file)) : undefined);
  }
  return compiledFiles.get(file);
}

/** Where files must be fetched, fetches those of these stacks with their maps. */
export async function loadSourceMaps(stacks: Stack[]): Promise<void> {
  const { files } = platform;
  if (!files.load) return;
  const wanted = new Set(stacks.flatMap(({ frames }) => frames.map(({ file }) => file)).filter(hasUsefulMap));
  for (const file of wanted) {
    if (compiledFiles.has(file)) continue;
    await files.load(file);
    const link = mapLinkIn(files.read(file) ?? '');
    if (link?.startsWith('data:') === false) await files.load(ignoreErrors(() => linkedFrom(file, link)) ?? '');
  }
}

function followOwnMap({ file, line, column }: Frame): Location | undefined {
  const compiled = compiledAt(file);
  const segment = compiled?.segments[line - 1]?.findLast(({ generatedColumn }) => generatedColumn < column);
  const source = compiled?.sources[segment?.source ?? -1];
  return segment && source !== undefined
    ? { file: source, line: segment.line + 1, column: segment.column + 1 }
    : undefined;
}

/** Where a frame is in the source that was written, if that can be opened, and otherwise in the code that ran. */
export function sourceLocation(frame: Frame): Location {
  const { file, line, column, mapped } = frame;
  const isMapped = mapped && (mapped.file !== file || mapped.line !== line || mapped.column !== column);
  const source = isMapped ? mapped : followOwnMap(frame);
  // A browser cannot look, and takes the map's word.
  return source && (platform.files.load || platform.files.exists(source.file)) ? source : { file, line, column };
}

/** What the map says of the last place before the frame where `name` is given to a function. */
function nameInMap({ lines, segments, names }: Compiled, { line, column }: Frame, name: string): string | undefined {
  const escaped = name.replace(/\W/g, '\\$&');
  const declaration = new RegExp(
    `(?<=function[\\s*]+)${escaped}(?![\\w$])|(?<![\\w$])${escaped}(?=\\s*[=:]\\s*(async|function|\\(|[\\w$]+\\s*=>)|\\([^()]*\\)\\s*\\{)`,
    'g',
  );
  for (let row = line - 1; row >= 0; row--) {
    const found = [...(lines[row] ?? '').matchAll(declaration)].findLast(
      ({ index }) => row < line - 1 || index < column,
    );
    if (found) return names[segments[row]?.find(({ generatedColumn }) => generatedColumn === found.index)?.name ?? -1];
  }
  return undefined;
}

/** The name of a frame's function as it was written. Nothing, if it is minified: that name changes with each build. */
export function sourceName(frame: Frame): string | undefined {
  const { function: name, file, column } = frame;
  if (name === undefined) return undefined;
  const compiled = compiledAt(file);
  const isMinified =
    name.length <= LONGEST_MINIFIED_NAME && (column > MINIFIED_FROM_COLUMN || /\.min\.\w+$/.test(file));
  return (compiled && nameInMap(compiled, frame, name)) ?? (isMinified ? undefined : name);
}
