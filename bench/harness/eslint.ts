import fs from 'node:fs';
import path from 'node:path';
import { borrowModules } from './folders.js';
import { installed } from './packages.js';
import { linted, node, type Outcome } from './processes.js';

export const peer = 'eslint-plugin-listeners@1.6.0';

/** Fixed, so that a figure does not move with the project's lockfile. */
const tools = ['eslint@10.17.0', 'typescript@6.0.3', 'typescript-eslint@8.76.0', peer];

const configs = {
  peer: `import listeners from 'eslint-plugin-listeners';
    import ts from 'typescript-eslint';
    const rules = Object.fromEntries(Object.keys(listeners.rules).map((name) => ['listeners/' + name, 'error']));
    export default [
      { files: ['**/*.{js,mjs,cjs,ts}'], languageOptions: { parser: ts.parser }, plugins: { listeners }, rules },
    ];`,
  strict: `import abortlint from ${JSON.stringify(import.meta.resolve('abortlint/eslint-plugin'))};
    import ts from 'typescript-eslint';
    export default [...ts.configs.recommended, abortlint.configs.strict];`,
};

/** Sets ESLint up in `folder`: with all the peer's rules, or with typescript-eslint's and our strict ones. */
export function setUpEslint(folder: string, config: keyof typeof configs): (cwd: string, args: string[]) => Outcome {
  borrowModules(folder, installed(tools));
  const file = path.join(folder, 'eslint.config.mjs');
  fs.writeFileSync(file, configs[config]);
  const command = [path.join(folder, 'node_modules/eslint/bin/eslint.js'), '--config', file, '--no-inline-config'];
  return (cwd, args) => node([...command, ...args], { cwd, accept: linted });
}
