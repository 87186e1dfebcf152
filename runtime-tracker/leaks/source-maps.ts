import fs from 'node:fs';
import { SourceMap, type SourceMapPayload } from 'node:module';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { ignoreErrors } from '../core/ignore-errors.js';
import { packageOf, type Frame } from '../core/stacks.js';
import type { Location } from '../types.js';

type Mapper = (generated: Location) => Location | undefined;

const mappers = new Map<string, Mapper | undefined>();

function readMapper(file: string): Mapper | undefined {
  const link = [...fs.readFileSync(file, 'utf8').matchAll(/^\/\/# sourceMappingURL=(\S+)/gm)].at(-1)?.[1];
  if (link === undefined) return undefined;
  const inline = /^data:[^,]*;base64,(.*)/.exec(link)?.[1];
  const base = inline === undefined ? new URL(link, pathToFileURL(file)) : pathToFileURL(file);
  const text = inline === undefined ? fs.readFileSync(base) : Buffer.from(inline, 'base64');
  const payload = JSON.parse(text.toString()) as SourceMapPayload;
  const root = payload.sourceRoot ? payload.sourceRoot.replace(/\/?$/, '/') : '';
  const map = new SourceMap(payload);

  return ({ line, column }) => {
    const entry = map.findEntry(line - 1, column - 1);
    if (!('originalSource' in entry) || entry.generatedLine !== line - 1) return undefined;
    const source = fileURLToPath(new URL(root + entry.originalSource, base));
    return { file: source, line: entry.originalLine + 1, column: entry.originalColumn + 1 };
  };
}

/** Follows a file's own map, for a program that runs with source maps off. Turning them on would change its errors. */
function mapFromDisk(frame: Frame): Location | undefined {
  if (packageOf(frame.file)) return undefined;
  if (!mappers.has(frame.file)) {
    mappers.set(
      frame.file,
      ignoreErrors(() => readMapper(frame.file)),
    );
  }
  return ignoreErrors(() => mappers.get(frame.file)?.(frame));
}

/** Where a frame is in the source that was written, if that can be opened, and otherwise in the code that ran. */
export function sourceLocation(frame: Frame): Location {
  const { file, line, column, mapped } = frame;
  const isMapped = mapped && (mapped.file !== file || mapped.line !== line || mapped.column !== column);
  const source = isMapped ? mapped : mapFromDisk(frame);
  return source && fs.existsSync(source.file) ? source : { file, line, column };
}
