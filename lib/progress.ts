/** How far a long piece of work has come. */
export interface Progress {
  /** Items finished so far. */
  readonly done: number;
  /** Items in all. */
  readonly total: number;
}
