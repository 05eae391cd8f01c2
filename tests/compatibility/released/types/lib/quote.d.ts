export declare function quotePath(path: string, keepUnicode?: boolean): string;
export declare function unquotePath(text: string): {
    path: string;
    rest: string;
} | undefined;
