/** `snapshot-thread.program.ts`, bundled into one string by scripts/embed-programs.mjs. */
export declare const source: string
