import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { onTestFinished } from 'vitest';

export type Files = Record<string, string | Buffer | object>;

/** A new folder that holds `files` until the test ends. An object is written as JSON. */
export function scratch(files: Files = {}) {
  const root = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'abortlint-test-')));
  onTestFinished(() => fs.rmSync(root, { recursive: true, force: true }));
  const at = (name: string) => path.join(root, name);
  const write = (more: Files) => {
    for (const [name, content] of Object.entries(more)) {
      fs.mkdirSync(path.dirname(at(name)), { recursive: true });
      const isRaw = typeof content === 'string' || Buffer.isBuffer(content);
      fs.writeFileSync(at(name), isRaw ? content : JSON.stringify(content));
    }
  };
  const git = (...args: string[]) =>
    execFileSync(
      'git',
      ['-c', 'user.name=Test', '-c', 'user.email=test@example.com', '-c', 'commit.gpgsign=false', ...args],
      { cwd: root, stdio: 'pipe' },
    );
  write(files);
  return { root, at, write, git, read: (name: string) => fs.readFileSync(at(name), 'utf8') };
}
