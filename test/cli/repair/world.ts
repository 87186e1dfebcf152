// What the faulty functions work with. It is copied beside them, so that they have its types.

/** What has been done that the world outside can see. */
export const effects: string[] = [];

export function pause(ms: number, signal?: AbortSignal): Promise<string> {
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const stop = () => {
      clearTimeout(timer);
      reject(signal?.reason);
    };
    const timer = setTimeout(() => {
      signal?.removeEventListener('abort', stop);
      resolve('rested');
    }, ms);
    signal?.addEventListener('abort', stop);
  });
}

export interface Task {
  done: Promise<number>;
  cancel(): void;
}

export function task(ms = 30): Task {
  let cancel = () => {};
  const done = new Promise<number>((resolve, reject) => {
    const timer = setTimeout(() => resolve(effects.push('task ran')), ms);
    cancel = () => {
      clearTimeout(timer);
      reject(new Error('called off'));
    };
  });
  done.catch(() => {});
  return { done, cancel };
}

/** It is ready after a moment, and then gives a line every 20 ms, three in all. */
export class Line {
  readonly #handlers: [string, (text: string) => void][] = [];
  readonly #timers = [
    setTimeout(() => this.#emit('open'), 5),
    ...[20, 40, 60].map((ms) => setTimeout(() => this.#emit('data'), ms)),
    setTimeout(() => this.destroy(), 61),
  ];
  isOpen = true;

  #emit(event: string) {
    if (event === 'data') effects.push('line sent');
    for (const [name, handler] of [...this.#handlers]) if (name === event) handler(event);
  }

  on(event: string, handler: (text: string) => void) {
    this.#handlers.push([event, handler]);
    return this;
  }

  greet() {
    return pause(5);
  }

  read() {
    return new Promise<string>((resolve, reject) => {
      if (!this.isOpen) reject(new Error('closed'));
      this.on('data', resolve).on('close', () => reject(new Error('closed')));
    });
  }

  destroy() {
    if (!this.isOpen) return;
    this.isOpen = false;
    this.#timers.forEach(clearTimeout);
    this.#emit('close');
  }
}

/** Like `fetch`: the signal stays in use while the body is read. */
export async function download(signal?: AbortSignal) {
  await pause(10, signal);
  return { status: 200, text: () => pause(30, signal) };
}

export async function take() {
  await Promise.resolve();
  effects.push('taken');
  return () => void effects.push('given back');
}

export const gate = { enter: async () => void effects.push('taken'), exit: () => void effects.push('given back') };

export const kept = new Set<Line>();

export async function adopt(line: Line) {
  kept.add(line);
}
