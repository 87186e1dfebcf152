import * as v from 'valibot';
import { built } from '../harness/folders.js';
import { abortlint, node } from '../harness/processes.js';
import { compare, megabytes, seconds, summarize } from '../harness/timing.js';

const figures = v.object({ ms: v.number(), heap: v.number() });

/** The tracker's cost on a server that does nothing but add and remove listeners, and the heap that it keeps. */
export function* tracker(scratch: string): Generator<string> {
  const serve = (requests: number, prefix: string[] = []): v.InferOutput<typeof figures> => {
    const { stdout } = node([...prefix, '--expose-gc', built('loads/server.js'), String(requests)], { cwd: scratch });
    return v.parse(figures, JSON.parse(stdout));
  };
  const tracked = [abortlint, 'run', '--', process.execPath];

  const { first, second, ratios } = compare(
    5,
    () => serve(20_000, tracked).ms,
    () => serve(20_000).ms,
  );
  yield `20,000 requests: ${seconds(second)}`;
  yield `under abortlint run: ${seconds(first)}, ${summarize(ratios, ' times as long')}`;

  const [few, many] = [serve(20_000, tracked).heap, serve(200_000, tracked).heap];
  yield `heap after 20,000 requests: ${megabytes(few)}`;
  yield `after 200,000: ${megabytes(many)}, ${(many / few).toFixed(2)} times as much`;
}
