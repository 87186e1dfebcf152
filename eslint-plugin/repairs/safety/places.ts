// How does a reason name a place, for someone who is looking at the file of the finding?

import path from 'node:path';
import type { Source } from '../../analysis/syntax/source.js';
import { calleeName, excerptOf, lineOf } from '../../analysis/syntax/text.js';
import { isCall, type Node } from '../../analysis/syntax/tree.js';

export const placeSeenFrom = (from: Source, file: string, line: number): string =>
  file === from.filename
    ? `line ${line}`
    : `${path.relative(path.dirname(from.filename), file).replaceAll(path.sep, '/')}:${line}`;

/** Names the places of one file. */
export class Places {
  constructor(
    readonly source: Source,
    readonly from: Source = source,
  ) {}

  /** `line 3`, or `../api.ts:3`. */
  of(node: Node): string {
    return placeSeenFrom(this.from, this.source.filename, lineOf(this.source, node));
  }

  /** The code and its place: "`unlock` (line 3)". */
  quoting(node: Node): string {
    return `\`${isCall(node) ? calleeName(this.source, node) : excerptOf(this.source, node)}\` (${this.of(node)})`;
  }
}
