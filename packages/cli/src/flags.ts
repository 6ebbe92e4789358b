// The flags of all commands, as commander gives them, and the checks of their values.

import { readFileSync, statSync } from 'node:fs'
import { integerOption, TracehoundError } from '@tracehound/core/adapter'

type Texts =
  | 'dir'
  | 'keyFile'
  | 'format'
  | 'timezone'
  | 'traceId'
  | 'until'
  | 'ip'
  | 'before'
  | 'category'
  | 'severity'
  | 'signature'
  | 'rule'
  | 'similar'
  | 'limit'
  | 'reason'
  | 'recordIn'
  | 'out'
  | 'name'
  | 'snapshot'
  | 'maxAgeMs'
  | 'maxFutureSkewMs'
  | 'intervalMs'
  | 'host'
  | 'port'
  | 'tokenFile'
  | 'maxBodyBytes'
  | 'maxPayloadSize'
  | 'to'
  | 'from'

export type Flags = Partial<
  Record<Texts, string> &
    Record<'json' | 'yes' | 'all' | 'follow' | 'hounds' | 'withPayloads', boolean> &
    Record<'identity' | 'key' | 'log' | 'analyser' | 'recipient' | 'redactHeader', string[]>
> & {
  /** A time for the filters, and files for `verify` and `prove`. */
  since?: string | string[]
  archive?: string | true
}

export const EXIT = { fine: 0, integrity: 1, usage: 2, nothing: 3 } as const

const UNIT_MS: Record<string, number> = { s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 }

export const badInput = (message: string): TracehoundError =>
  new TracehoundError('invalid_input', message)

export function integerFlag(
  name: string,
  value: string | undefined,
  fallback: number,
  min = 1,
  max?: number,
): number {
  return integerOption(
    name,
    value === undefined || value === '' ? undefined : Number(value),
    fallback,
    min,
    max,
  )
}

/** A date or time with no zone is UTC. */
export function timeFlag(name: string, value: string | undefined): number | undefined {
  if (value === undefined) return undefined
  const [, count, unit = ''] = /^(\d+)([smhd])$/.exec(value) ?? []
  if (count) return Date.now() - Number(count) * (UNIT_MS[unit] as number)
  if (/^\d{12,15}$/.test(value)) return Number(value)
  const [, date, clock = '00:00', zone = 'Z'] =
    /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?))?(Z|[+-]\d\d:\d\d)?$/.exec(value) ??
    []
  const time = Date.parse(`${date}T${clock}${zone}`)
  // Date.parse takes 30 February as 2 March.
  if (Number.isNaN(time) || !new Date(`${date}Z`).toISOString().startsWith(date as string))
    throw badInput(
      `${name} must be a date such as 2026-03-01, an ISO time, or an age such as 12h or 7d`,
    )
  return time
}

/** The text of a small file, however an editor or shell has saved it. */
export function readTextFile(path: string, maxBytes: number): string {
  if (statSync(path).size > maxBytes) throw badInput(`${path} is larger than ${maxBytes} bytes`)
  const bytes = readFileSync(path)
  const encoding =
    bytes[0] === 0xff && bytes[1] === 0xfe
      ? 'utf-16le'
      : bytes[0] === 0xfe && bytes[1] === 0xff
        ? 'utf-16be'
        : 'utf-8'
  return new TextDecoder(encoding).decode(bytes).replaceAll('\r\n', '\n')
}
