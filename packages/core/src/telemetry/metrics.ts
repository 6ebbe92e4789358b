// The counters and gauges behind the snapshot, the watcher and the Prometheus text.

/** Label values come from our own lists and from rule names, never from traffic. This bounds those too. */
const MAX_SERIES = 1000

export interface Counter {
  value: number
}

export interface Gauge {
  value: number
  limit?: number
}

type Label = readonly [name: string, value: string]

interface Series {
  name: string
  help: string
  label: Label | undefined
  read(): number
  limit?: number | undefined
  counter?: Counter
}

const keyOf = (name: string, label: Label | undefined): string =>
  label ? `${name}.${label[1]}` : name

export class Metrics {
  private readonly counterSeries = new Map<string, Series>()
  private readonly gaugeSeries = new Map<string, Series>()

  /** Asking twice gives the same counter. */
  counter(name: string, help: string, label?: Label): Counter {
    const known = this.counterSeries.get(keyOf(name, label))?.counter
    if (known) return known
    const counter = { value: 0 }
    if (this.counterSeries.size < MAX_SERIES)
      this.counterSeries.set(keyOf(name, label), {
        name,
        help,
        label,
        counter,
        read: () => counter.value,
      })
    return counter
  }

  /** A counter that is kept elsewhere. */
  observe(name: string, help: string, read: () => number, label?: Label): void {
    this.counterSeries.set(keyOf(name, label), { name, help, label, read })
  }

  gauge(name: string, help: string, read: () => number, limit?: number): void {
    this.gaugeSeries.set(name, { name, help, label: undefined, read, limit })
  }

  find(key: string): { kind: 'counter' | 'gauge'; read(): number } | undefined {
    const series = this.counterSeries.get(key) ?? this.gaugeSeries.get(key)
    return series && { kind: this.counterSeries.has(key) ? 'counter' : 'gauge', read: series.read }
  }

  counters(): Record<string, number> {
    return Object.fromEntries([...this.counterSeries].map(([key, { read }]) => [key, read()]))
  }

  gauges(): Record<string, Gauge> {
    return Object.fromEntries(
      [...this.gaugeSeries].map(([key, { read, limit }]) => [
        key,
        limit === undefined ? { value: read() } : { value: read(), limit },
      ]),
    )
  }

  prometheus(): string {
    const families = new Map<string, string>()
    const add = (
      name: string,
      type: string,
      help: string,
      label: Label | undefined,
      value: number,
    ): void => {
      const head = families.get(name) ?? `# HELP ${name} ${help}\n# TYPE ${name} ${type}\n`
      const labels = label ? `{${label[0]}="${label[1].replace(/[^\w.:/ -]/g, '_')}"}` : ''
      families.set(name, `${head}${name}${labels} ${value}\n`)
    }
    for (const { name, help, label, read } of this.counterSeries.values())
      add(`tracehound_${name}_total`, 'counter', help, label, read())
    for (const { name, help, read, limit } of this.gaugeSeries.values()) {
      add(`tracehound_${name}`, 'gauge', help, undefined, read())
      if (limit !== undefined)
        add(`tracehound_max_${name}`, 'gauge', `The cap on tracehound_${name}.`, undefined, limit)
    }
    return [...families.values()].join('')
  }
}
