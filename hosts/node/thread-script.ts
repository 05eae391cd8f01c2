/**
 * The build puts the bundled `thread-main.ts` here as a text, so that it works however the package is bundled in turn.
 * Without a build there are no threads.
 */
export const THREAD_SCRIPT: string | undefined = undefined;
