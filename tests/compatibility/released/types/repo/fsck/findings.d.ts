export interface FsckFinding {
    readonly severity: "error" | "warning";
    readonly kind: "pack" | "object" | "missing" | "ref" | "index";
    readonly id: string | null;
    readonly message: string;
}
export declare class Findings {
    readonly list: FsckFinding[];
    add(kind: FsckFinding["kind"], message: string, id?: string | null, severity?: FsckFinding["severity"]): void;
    attempt<T>(kind: FsckFinding["kind"], check: () => Promise<T>, place?: string, id?: string | null): Promise<T | undefined>;
}
