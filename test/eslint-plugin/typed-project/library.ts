export type Cancellation = AbortSignal;

export interface Options {
  signal?: Cancellation;
  retries?: number;
}

export declare class Shelf {
  constructor(name: string, options?: Options);
  read(key: string, options?: Options): Promise<string>;
  list(filter?: { prefix: string }, options?: Options): AsyncIterable<string>;
  find(id: number): Promise<string>;
  find(text: string): Promise<string>;
  find(text: string, options: Options): Promise<string>;
  parse(text: string): Promise<string>;
  parse(text: string, base?: URL, until?: Cancellation): Promise<string>;
  lease(key: string, until?: Cancellation): Promise<void>;
  send(message: { text: string; cancelledBy?: Cancellation | null }): Promise<void>;
  peek(key: string, options?: Options): string;
  notify(options?: { signal?: 'SIGHUP' | 'SIGTERM' }): Promise<void>;
  close(options?: Options): Promise<void>;
  count(): Promise<number>;
}

export declare class Mailbox<T> {
  post(letter: T): Promise<void>;
}

export declare function echo<T>(value: T): Promise<T>;
export declare function limitsOf(options: Options): { retries: number };
export declare function merged(options: Options): Options;
export declare function retry<T>(task: () => Promise<T>, options?: Options): Promise<T>;
