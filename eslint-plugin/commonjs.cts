// The entry point for `require`, as in an eslint.config.cjs. It gives the plugin itself, not a module around it.
import type { ESLint, Linter } from 'eslint';
import loaded from './index.js';

const plugin: ESLint.Plugin & { configs: Record<'recommended' | 'strict', Linter.Config> } = loaded;

export = plugin;
