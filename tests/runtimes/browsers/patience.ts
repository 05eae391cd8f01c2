/** How many milliseconds any one step in a browser may take: plenty on a busy machine, and less than a whole test may. */
export const PATIENCE = 90_000;
