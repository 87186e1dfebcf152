// In a browser a file is its URL, and must be fetched before it can be read.
import type { Files } from '../core/platform.js';

// Taken at load, before a test can replace it.
const { fetch: fetchFile } = globalThis;
const origin = (globalThis as { location?: { origin: string } }).location?.origin ?? '';
const trackerFolder = import.meta.url.replace(/browser\/files\.js(\?.*)?$/, '');
const FETCH_MS = 2000;

const texts = new Map<string, string | undefined>();
let diskRoots: string[] = [];

/** Vite serves a project's files both from `/` and under their paths on disk. This makes those one file. */
export function serveFrom(root: string): void {
  const onDisk = root.replace(/^\/?/, '/');
  diskRoots = [`${origin}/@fs${onDisk}/`, `${origin}${onDisk}/`];
}

function fromUrl(url: string): string {
  const bare = url.replace(/[?#].*/, '');
  const file = URL.canParse(bare) ? decodeURI(bare.replace(/%(?![\da-f]{2})/gi, '%25')) : bare;
  const root = diskRoots.find((prefix) => file.startsWith(prefix));
  return root === undefined ? file : `${origin}/${file.slice(root.length)}`;
}

/** Only the page's own server is asked. */
async function load(file: string): Promise<void> {
  if (texts.has(file) || !file.startsWith(`${origin}/`)) return;
  const response = await fetchFile(file, { signal: AbortSignal.timeout(FETCH_MS) }).catch(() => undefined);
  // Many servers answer for a missing file with their home page.
  const isFound = response?.ok && !response.headers.get('content-type')?.includes('html');
  texts.set(file, isFound ? await response.text().catch(() => undefined) : undefined);
}

export const browserFiles = {
  cwd: () => origin,
  fromUrl,
  toUrl: encodeURI,
  resolve: (folder, name) =>
    URL.canParse(name, `${folder}/`) ? fromUrl(new URL(name, `${folder}/`).href).replace(/\/$/, '') : folder,
  relative: (folder, file) => (file.startsWith(`${folder}/`) ? file.slice(folder.length + 1) : file),
  // In a bundle, the tracker shares its file with the program.
  isTrackers: (file) => trackerFolder !== import.meta.url && file.startsWith(fromUrl(trackerFolder)),
  exists: (file) => texts.get(file) !== undefined,
  read: (file) => texts.get(file),
  load,
} satisfies Files;
