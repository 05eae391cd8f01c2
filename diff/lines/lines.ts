/** A text and its lines. A line includes its line feed, which only the last one may lack. */
export interface Lines {
  readonly bytes: Uint8Array;
  readonly count: number;
  /** Where each line starts, and then where the text ends. */
  readonly starts: Uint32Array;
  /** A small number for each line. Among texts that were read together, it is the same only for the same bytes. */
  readonly numbers: Int32Array;
}

/** The bytes of the lines from `start` up to `end`, not copied. */
export function sliceLines({ bytes, starts }: Lines, start: number, end: number = start + 1): Uint8Array {
  return bytes.subarray(starts[start], starts[end]);
}
