/** The build puts the bundled `thread-main.ts` here, as it does for Node. */
export const THREAD_SCRIPT: string | undefined = undefined;
