// The package's version, which the build fills in.

declare const TRACEHOUND_VERSION: string

export const VERSION: string = TRACEHOUND_VERSION
