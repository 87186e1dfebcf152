// How does a reason name a place, for someone who is looking at the file of the finding?

import path from 'node:path';
import type { Source } from '../../analysis/syntax/source.js';
import { calleeName, excerptOf, lineOf } from '../../analysis/syntax/text.js';
import { isCall, type Node } from '../../analysis/syntax/tree.js';

/** Names the places of one file. */
export class Places {
  constructor(
    readonly source: Source,
    readonly from: Source = source,
  ) {}

  /** `line 3`, or `../api.ts:3`. */
  of(node: Node): string {
    const [file, line] = [this.source.filename, lineOf(this.source, node)];
    if (file === this.from.filename) return `line ${line}`;
    return `${path.relative(path.dirname(this.from.filename), file).replaceAll(path.sep, '/')}:${line}`;
  }

  /** The code and its place: "`unlock` (line 3)". */
  quoting(node: Node): string {
    return `\`${isCall(node) ? calleeName(this.source, node) : excerptOf(this.source, node)}\` (${this.of(node)})`;
  }
}
