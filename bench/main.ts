import os from 'node:os';
import { apps } from './benchmarks/apps.js';
import { check } from './benchmarks/check.js';
import { cli } from './benchmarks/cli.js';
import { faults } from './benchmarks/faults.js';
import { plugin } from './benchmarks/plugin.js';
import { repairs } from './benchmarks/repairs.js';
import { runs } from './benchmarks/runs.js';
import { scale } from './benchmarks/scale.js';
import { sites } from './benchmarks/sites.js';
import { suite } from './benchmarks/suite.js';
import { tracker } from './benchmarks/tracker.js';
import { types } from './benchmarks/types.js';
import { inScratch } from './harness/folders.js';

/** Works in an empty folder, and yields each line of its result as soon as it has it. */
type Benchmark = (scratch: string) => Iterable<string>;

const benchmarks = new Map<string, Benchmark>(
  Object.entries({ apps, faults, sites, runs, repairs, check, cli, plugin, scale, types, tracker, suite }),
);

const asked = process.argv.slice(2);
const unknown = asked.find((name) => !benchmarks.has(name));
if (unknown !== undefined) {
  console.error(`There is no benchmark "${unknown}". Choose from: ${[...benchmarks.keys()].join(', ')}.`);
  process.exit(2);
}

const processor = os.cpus()[0]?.model ?? os.arch();
console.log(`Node ${process.versions.node}, ${os.type()}, ${os.availableParallelism()} cores of ${processor}`);
for (const [name, benchmark] of benchmarks) {
  if (asked.length > 0 && !asked.includes(name)) continue;
  console.log(`\n${name}`);
  inScratch((scratch) => {
    for (const line of benchmark(scratch)) console.log(`  ${line}`);
  });
}
