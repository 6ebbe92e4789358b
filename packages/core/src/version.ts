// The package's version, which the build fills in.

declare const TRACEHOUND_VERSION: string

/** The `version` of the published package. */
export const VERSION: string = TRACEHOUND_VERSION
