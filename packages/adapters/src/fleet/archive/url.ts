// Tells an archive's URL from other text. It imports nothing, so a check loads no archive code.

/** Whether a value is a PostgreSQL connection URL. */
export function isArchiveUrl(url: unknown): url is string {
  return typeof url === 'string' && /^postgres(ql)?:\/\//.test(url)
}
