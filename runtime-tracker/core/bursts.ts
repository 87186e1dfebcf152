// Tells listeners that are added all at once, as by `Promise.all(jobs.map(start))`, from those that gather over time.

/** A fan-out may reach its registrations through a few `await`s, where a loop needs at least one for each. */
const MICROTASKS = 4;

let burst = 0;
let isOpen = false;

async function close(): Promise<void> {
  for (let step = 0; step < MICROTASKS; step++) await Promise.resolve();
  isOpen = false;
}

/** A number that stays the same for code that runs at one go. */
export function currentBurst(): number {
  if (!isOpen) {
    isOpen = true;
    burst++;
    void close();
  }
  return burst;
}
