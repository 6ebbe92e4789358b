// The counters and gauges behind the snapshot, the watcher and the Prometheus text.
// They are listed in the order in which they were registered.

/**
 * Label values come from our own lists and from the names of rules, never from traffic. This cap
 * bounds even those: a counter beyond it still counts, but is not listed.
 */
const MAX_COUNTER_SERIES = 1000

/** A character that is replaced in a label's value, so that the value never needs escaping. */
const UNSAFE_LABEL_CHARACTER = /[^\w.:/ -]/g

/** A count that only goes up. Its owner adds to `value` directly. */
export interface Counter {
  value: number
}

/** A reading of something that goes up and down, such as the bytes in the quarantine. */
export interface Gauge {
  /** The reading when the snapshot was taken. */
  value: number
  /** The cap on the value. It is absent if there is none. */
  limit?: number
}

/** Tells apart the series that share a name, such as `['status', 'clean']`. */
type Label = readonly [name: string, value: string]

interface Series {
  name: string
  /** One sentence for Prometheus's HELP line. */
  help: string
  label: Label | undefined
  read(): number
  /** Only a gauge has one. */
  limit?: number | undefined
  /** Only a series that was made by `Metrics.counter` has one. */
  counter?: Counter
}

/** A registered counter or gauge, as `Metrics.find` gives it. */
export interface Metric {
  kind: 'counter' | 'gauge'
  read(): number
}

/** One line of values in the Prometheus text. */
interface Sample {
  name: string
  type: Metric['kind']
  help: string
  label?: Label | undefined
  value: number
}

/** What snapshots and thresholds call a series, such as `scents.clean`. */
function keyOf(name: string, label: Label | undefined): string {
  return label ? `${name}.${label[1]}` : name
}

function formatLabel(label: Label | undefined): string {
  if (label === undefined) return ''
  const [name, value] = label
  return `{${name}="${value.replace(UNSAFE_LABEL_CHARACTER, '_')}"}`
}

/** Prometheus wants all samples of one name together, under one HELP line and one TYPE line. */
function formatSamples(samples: readonly Sample[]): string {
  const textByName = new Map<string, string>()
  for (const { name, type, help, label, value } of samples) {
    const textSoFar = textByName.get(name) ?? `# HELP ${name} ${help}\n# TYPE ${name} ${type}\n`
    textByName.set(name, `${textSoFar}${name}${formatLabel(label)} ${value}\n`)
  }
  return [...textByName.values()].join('')
}

/** The registry of an instance's counters and gauges. */
export class Metrics {
  private readonly counterSeries = new Map<string, Series>()
  private readonly gaugeSeries = new Map<string, Series>()

  /** Returns the counter with this name and label, and registers it the first time. */
  counter(name: string, help: string, label?: Label): Counter {
    const key = keyOf(name, label)
    const known = this.counterSeries.get(key)?.counter
    if (known) return known

    const counter = { value: 0 }
    if (this.counterSeries.size < MAX_COUNTER_SERIES) {
      this.counterSeries.set(key, { name, help, label, counter, read: () => counter.value })
    }
    return counter
  }

  /** Registers a counter whose value another part keeps, and which `read` fetches. */
  observe(name: string, help: string, read: () => number, label?: Label): void {
    this.counterSeries.set(keyOf(name, label), { name, help, label, read })
  }

  /** Registers a gauge, or replaces the one with this name. `limit` is the cap on its value. */
  gauge(name: string, help: string, read: () => number, limit?: number): void {
    this.gaugeSeries.set(name, { name, help, label: undefined, read, limit })
  }

  /** Finds a counter or gauge by the name that it has in a snapshot. */
  find(key: string): Metric | undefined {
    const counter = this.counterSeries.get(key)
    if (counter) return { kind: 'counter', read: counter.read }

    const gauge = this.gaugeSeries.get(key)
    if (gauge) return { kind: 'gauge', read: gauge.read }
    return undefined
  }

  /** Reads every counter, for a snapshot. */
  counters(): Record<string, number> {
    const values: Record<string, number> = {}
    for (const [key, { read }] of this.counterSeries) values[key] = read()
    return values
  }

  /** Reads every gauge, for a snapshot. */
  gauges(): Record<string, Gauge> {
    const values: Record<string, Gauge> = {}
    for (const [key, { read, limit }] of this.gaugeSeries) {
      values[key] = limit === undefined ? { value: read() } : { value: read(), limit }
    }
    return values
  }

  /** Reads everything, in Prometheus's text format. A gauge's cap becomes a gauge of its own. */
  prometheus(): string {
    const samples: Sample[] = []
    for (const { name, help, label, read } of this.counterSeries.values()) {
      const fullName = `tracehound_${name}_total`
      samples.push({ name: fullName, type: 'counter', help, label, value: read() })
    }

    for (const { name, help, read, limit } of this.gaugeSeries.values()) {
      samples.push({ name: `tracehound_${name}`, type: 'gauge', help, value: read() })
      if (limit === undefined) continue

      const limitHelp = `The cap on tracehound_${name}.`
      samples.push({ name: `tracehound_max_${name}`, type: 'gauge', help: limitHelp, value: limit })
    }
    return formatSamples(samples)
  }
}
