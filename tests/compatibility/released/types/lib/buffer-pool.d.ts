export declare class BufferPool {
    #private;
    borrow(size: number): Uint8Array | undefined;
    giveBack({ buffer }: Uint8Array): void;
}
