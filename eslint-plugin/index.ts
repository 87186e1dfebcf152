import type { ESLint, Linter } from 'eslint';

const plugin: ESLint.Plugin & { configs: Record<'recommended' | 'strict', Linter.Config> } = {
  meta: { name: 'abortlint' },
  rules: {},
  configs: { recommended: {}, strict: {} },
};

export default plugin;
