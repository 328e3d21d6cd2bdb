/** A hash of the code that lays out shared memory. scripts/build/join-layers.ts fills it in. */
export const BUILD_ID: string | undefined = undefined;
