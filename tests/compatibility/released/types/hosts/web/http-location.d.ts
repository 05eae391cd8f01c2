export declare class HttpLocation {
    #private;
    readonly headers: Readonly<Record<string, string>>;
    constructor(url: string | URL);
    nameOf(path: string): string;
    urlOf(path: string): string;
    addsSlash(path: string, target: string | null): boolean;
}
