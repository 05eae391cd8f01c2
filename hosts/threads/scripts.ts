/**
 * What a thread of Node runs. The build puts the bundled `hosts/node/thread-main.ts` here as a text, so that it works
 * however the package is bundled in turn. Without a build there are no threads.
 */
export const NODE_THREAD_SCRIPT: string | undefined = undefined;
