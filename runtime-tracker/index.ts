// `abortlint/runtime` for Node, Bun and Deno.
import './node/platform.js';

export * from './api.js';
