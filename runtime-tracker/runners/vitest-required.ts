// What `require('abortlint/vitest')` gets. Vitest itself cannot be required, and its error would not name the cause.
export {};

throw new Error("abortlint/vitest cannot be loaded with require. List it in Vitest's `setupFiles`, or import it.");
