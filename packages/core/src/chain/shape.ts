// Small predicates for checking the shape of decoded data.

export type Shape = (value: unknown) => boolean

export const isText = (value: unknown): value is string => typeof value === 'string'
export const isFlag = (value: unknown): value is boolean => typeof value === 'boolean'
export const isNumber = (value: unknown): value is number => Number.isFinite(value)
export const isCount = (value: unknown): value is number =>
  Number.isSafeInteger(value) && (value as number) >= 0
export const isBytes = (value: unknown): value is Uint8Array => value instanceof Uint8Array
export const isHash = (value: unknown): boolean => isBytes(value) && value.length === 32
export const isMap = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value) && !isBytes(value)

export function optional(shape: Shape): Shape {
  return (value) => value === undefined || shape(value)
}

export function listOf(shape: Shape): Shape {
  return (value) => Array.isArray(value) && value.every(shape)
}

export function oneOf(choices: readonly unknown[]): Shape {
  return (value) => choices.includes(value)
}

/** Other keys are allowed, so that a later release can add fields. */
export function mapOf(fields: Record<string, Shape>): Shape {
  const pairs = Object.entries(fields)
  return (value) => isMap(value) && pairs.every(([name, shape]) => shape(value[name]))
}
