// Joins the modules of the plugin, and those of the command line, into a few files each. Node takes a millisecond to load
// a module, there are hundreds, and a check loads them in every process. The tracker is left to `tsc`, file by file.
import { defineConfig } from 'rolldown';

const dependency = /^[^./]/;
const otherPart = /\/(?:eslint-plugin|runtime-tracker)\/engine\.js$/;

/** @returns {import('rolldown').RolldownOptions} */
const part = (folder, input, output = {}) => ({
  input,
  platform: 'node',
  external: (id, importer, isResolved) =>
    importer !== undefined && !isResolved && (dependency.test(id) || otherPart.test(id)),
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
