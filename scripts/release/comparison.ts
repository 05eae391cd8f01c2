// The types with which check-types.ts compares two versions. Nothing here is run.

/** Compiles only if a `Now` can be used wherever an `Old` was. */
export declare function standsIn<Old, _Now extends Old>(): void;

/** Compiles only if nothing is lost. The error names what is. */
export declare function none<_Paths extends never>(): void;

/** TypeScript lets a method or a constructor narrow its parameters, but not the plain function that this makes of it. */
export type Strict<T> = T extends new (
  ...args: infer Args
) => infer Made
  ? new (
      ...args: Args
    ) => Made
  : T extends (...args: never) => unknown
    ? T
    : T extends readonly unknown[]
      ? readonly T[number][]
      : { [Key in keyof T]: T[Key] extends (...args: infer Args) => infer Result ? (...args: Args) => Result : T[Key] };

/**
 * The paths of the properties, parameters and literal choices that `Old` has and `Now` lacks, at any depth. Assignability
 * alone misses these: a function that has dropped an option still accepts the old type of its options.
 */
export type Lost<Old, Now, Path extends string = "", Depth extends 0[] = []> = Depth["length"] extends 8
  ? never
  : Same<Old, Now> extends true
    ? never
    : LostFromEach<Old, Now, Path, [...Depth, 0]>;

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;

type LostFromEach<Old, Now, Path extends string, Depth extends 0[]> = Old extends string
  ? Old extends Now
    ? never
    : `${Path} "${Old}"`
  : Old extends Builtin
    ? never
    : Old extends Callable
      ? Lost<Signature<Old>, Signature<Now>, `${Path}()`, Depth>
      : Old extends Container
        ? Lost<Content<Old>, Content<Now>, Path, Depth> | LostBeside<Old, Now, Path, Depth>
        : Old extends object
          ? LostKeys<Old, Now, keyof Old & string, Path, Depth>
          : never;

type LostKeys<Old, Now, Key extends string, Path extends string, Depth extends 0[]> =
  Key extends KeysOfAny<Now>
    ? Lost<ValueOfAny<Old, Key>, ValueOfAny<Now, Key>, `${Path}.${Key}`, Depth>
    : `${Path}.${Key}`;

/** An `Archive` can be iterated, and has members too. */
type LostBeside<Old, Now, Path extends string, Depth extends 0[]> = Old extends
  | Promise<unknown>
  | readonly unknown[]
  | AsyncGenerator
  ? never
  : LostKeys<Old, Now, keyof Old & string, Path, Depth>;

type Builtin = Uint8Array | Date | AbortSignal | Blob | URL | ReadableStream;
type Callable = ((...args: never) => unknown) | (new (...args: never) => unknown);
type Container = Promise<unknown> | readonly unknown[] | AsyncIterable<unknown>;

type Content<T> = T extends Promise<infer Item> | readonly (infer Item)[] | AsyncIterable<infer Item> ? Item : never;
type KeysOfAny<T> = T extends object ? keyof T : never;
type ValueOfAny<T, Key> = T extends object ? T[Key & keyof T] : never;

/** The parameters by their positions, and the result. */
type Signature<T> = T extends (...args: infer Args) => infer Result
  ? Omit<Args, keyof unknown[]> & { result: Result }
  : T extends new (
        ...args: infer Args
      ) => unknown
    ? Omit<Args, keyof unknown[]>
    : never;
