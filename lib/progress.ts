/** How far a long piece of work has come. */
export interface Progress {
  /** Items finished so far. */
  readonly done: number;
  readonly total: number;
}
