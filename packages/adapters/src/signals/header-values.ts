// Reads lists and numbers out of the headers that detectors add.

/** Plain decimal digits only. `Number` alone would also take an empty text, `0x10` or `1e9`. */
const DECIMAL_NUMBER = /^-?\d{1,15}(\.\d{1,15})?$/

/** The items of a comma-separated list, trimmed and without the empty ones. */
export function splitList(list: string | undefined): string[] {
  if (list === undefined) return []
  return list
    .split(',')
    .map((item) => item.trim())
    .filter((item) => item !== '')
}

/** The number in a header, or undefined if the header is absent or holds anything else. */
export function numberOf(value: string | undefined): number | undefined {
  return DECIMAL_NUMBER.test(value ?? '') ? Number(value) : undefined
}
