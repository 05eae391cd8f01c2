export type Awaitable<T> = T | Promise<T>;
export declare function isPending<T>(value: Awaitable<T>): value is Promise<T>;
export declare function andThen<T, U>(value: Awaitable<T>, next: (value: T) => Awaitable<U>): Awaitable<U>;
export declare function orThrow<T>(work: () => Awaitable<T>, explain: (error: unknown) => unknown): Awaitable<T>;
export declare function pacer(signal: AbortSignal | undefined): () => Awaitable<void>;
export declare function awaitedLater<T>(value: Awaitable<T>): Awaitable<T>;
export declare function once<T>(make: () => Promise<T>): () => Promise<T>;
