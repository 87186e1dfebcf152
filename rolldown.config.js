// Joins the modules of the plugin, and those of the command line, into a few files each. Node takes a millisecond to load
// a module, there are hundreds, and a check loads them in every process. The tracker is left to `tsc`, file by file.
import { defineConfig } from 'rolldown';
import manifest from './package.json' with { type: 'json' };

const otherPart = /\/(?:eslint-plugin|runtime-tracker)\/engine\.js$/;
const dependencies = Object.keys(manifest.dependencies).map((name) => new RegExp(`^${name}(/|$)`));

/** Each member of `Kind` is its own name, and the rules compare them with nearly every node. A text costs no look-up. */
const inlineKinds = { name: 'inline-kinds', renderChunk: (code) => code.replace(/\bKind\.([A-Z]\w*)/g, '"$1"') };

const part = (folder, input, output = {}) => ({
  input,
  platform: 'node',
  plugins: [inlineKinds],
  external: [otherPart, ...dependencies],
  makeAbsoluteExternalsRelative: false,
  output: {
    dir: `dist/${folder}`,
    chunkFileNames: '[name].js',
    minifyInternalExports: false,
    paths: (id) => (otherPart.test(id) ? `..${otherPart.exec(id)[0]}` : id),
    ...output,
  },
});

export default defineConfig([
  part('cli', { bin: 'cli/bin.ts', worker: 'cli/checker/worker.ts' }),
  part('eslint-plugin', { index: 'eslint-plugin/index.ts', engine: 'eslint-plugin/engine.ts' }),
  {
    ...part('eslint-plugin', 'eslint-plugin/commonjs.cts', { format: 'cjs', entryFileNames: '[name].cjs' }),
    external: ['./index.js'],
  },
]);
