// Aborts waitForExport at each step of its run, and prints what goes on afterwards.
import { assertAbortable } from 'abortlint/runtime';
import { waitForExport } from './export.js';

try {
  await assertAbortable((signal) => {
    let polls = 0;
    return waitForExport(() => ++polls === 3, signal);
  });
} catch (error) {
  console.log(`${error.name}: ${error.message}`);
  process.exitCode = 1;
}
