// Numbers and times as people read them.

/** A time in a signed entry can be any number, so one that no date has is shown as it is. */
export const isoTime = (ms: number): string =>
  Math.abs(ms) <= 8.64e15 ? new Date(ms).toISOString() : String(ms)
export const shortTime = (ms: number): string =>
  isoTime(ms)
    .replace('T', ' ')
    .replace(/\.\d+Z$/, '')
export const count = (value: number): string =>
  String(Math.round(value)).replace(/\B(?=(\d{3})+$)/g, ',')
export const plural = (value: number, one: string, many = `${one}s`): string =>
  `${count(value)} ${value === 1 ? one : many}`

export function bytesText(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log10(Math.max(1, bytes)) / 3))
  return power === 0 ? `${bytes} B` : `${(bytes / 1000 ** power).toFixed(1)} ${' kMGT'[power]}B`
}

export function durationText(ms: number): string {
  const [size, unit] =
    ms >= 172_800_000
      ? [86_400_000, 'd']
      : ms >= 7_200_000
        ? [3_600_000, 'h']
        : ms >= 120_000
          ? [60_000, 'min']
          : [1000, 's']
  return `${Math.floor(ms / size)} ${unit}`
}
