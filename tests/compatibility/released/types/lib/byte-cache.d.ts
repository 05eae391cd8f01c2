export declare class ByteCache<Key, Value> {
    #private;
    private readonly budget;
    private readonly sizeOf;
    constructor(budget: number, sizeOf: (value: Value) => number);
    get(key: Key): Value | undefined;
    accepts(size: number): boolean;
    set(key: Key, value: Value): void;
    clear(): void;
}
