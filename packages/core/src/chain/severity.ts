// The two parts of a detector's verdict that the chain records: its severity and its category.

/**
 * How serious the detector judged a request to be. When memory or disk space runs short, evidence
 * of a lower severity is given up first.
 */
export type Severity = 'low' | 'medium' | 'high' | 'critical'

/** Lowest first. A severity's position here is its rank. */
export const SEVERITIES: readonly Severity[] = ['low', 'medium', 'high', 'critical']

/** From 0 for `low` to 3 for `critical`. */
export function rankOf(severity: Severity): number {
  return SEVERITIES.indexOf(severity)
}

/** The inverse of `rankOf`. */
export function severityAt(rank: number): Severity {
  return SEVERITIES[rank] as Severity
}

const CATEGORY = /^[A-Za-z0-9][\w.-]{0,63}$/

/** A category is an ASCII letter or digit, and then up to 63 of those, `_`, `.` or `-`. */
export function isCategory(value: unknown): value is string {
  return typeof value === 'string' && CATEGORY.test(value)
}
