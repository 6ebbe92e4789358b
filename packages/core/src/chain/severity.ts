// The four severities and their order.

export type Severity = 'low' | 'medium' | 'high' | 'critical'

/** Lowest first. A severity's position here is its rank. */
export const SEVERITIES: readonly Severity[] = ['low', 'medium', 'high', 'critical']

export function rankOf(severity: Severity): number {
  return SEVERITIES.indexOf(severity)
}

export function severityAt(rank: number): Severity {
  return SEVERITIES[rank] as Severity
}

const CATEGORY = /^[A-Za-z0-9][\w.-]{0,63}$/

export function isCategory(value: unknown): value is string {
  return typeof value === 'string' && CATEGORY.test(value)
}
