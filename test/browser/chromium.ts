import fs from 'node:fs';
import path from 'node:path';

function findChromium() {
  const onPath = (process.env.PATH ?? '')
    .split(path.delimiter)
    .flatMap((folder) => ['chromium', 'chromium-browser', 'google-chrome'].map((name) => path.join(folder, name)));
  const found = process.env.CHROMIUM ?? onPath.find((file) => fs.existsSync(file));
  if (!found) throw new Error('These tests need Chromium: put it on PATH, or its path in CHROMIUM.');
  return found;
}

/** Playwright's options for the Chromium that is installed. It can reach nothing but this machine. */
export const launchOptions = (...args: string[]) => ({
  executablePath: findChromium(),
  args: ['--disable-quic', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1', ...args],
});
