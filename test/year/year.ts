// One year in the life of a site: steps chosen by a seed, with a check after each.

import type { Selector } from '../../packages/core/src/interfaces/store.ts'
import { type Backup, backUp, restore } from './backups.ts'
import { DAY_MS, NEW_YEAR, SECOND_MS } from './clock.ts'
import { changeHold, chooseSelector, erase, rotateKey } from './orders.ts'
import { KIB } from './plan.ts'
import { Site } from './site.ts'
import { Traffic } from './traffic.ts'
import { Violation } from './violation.ts'

const YEAR_MS = 365 * DAY_MS
const MAX_WORKERS = 3
const SELECTOR_KINDS = ['address', 'trace id', 'time'] as const

interface Step {
  name: string
  /** How likely the step is, beside the others. */
  weight: number
  /** Returns the particulars, for the report. */
  run(): string | Promise<string>
}

export interface Outcome {
  seed: number
  /** One line for the options, and one for each step. */
  report: string[]
  events: Record<string, number>
  violation: { rule: string; message: string } | undefined
}

class Year {
  readonly site: Site
  readonly report: string[]
  private readonly traffic: Traffic
  private holds: Selector[] = []
  private backup: Backup | undefined

  constructor(seed: number) {
    this.site = new Site(seed)
    this.traffic = new Traffic(this.site)
    this.report = [JSON.stringify(this.site.plan)]
  }

  async live(): Promise<void> {
    const { site } = this
    await this.take({ name: 'first start', run: () => this.setWorkers(site.random.between(1, 2)) })
    while (site.clock.now < NEW_YEAR + YEAR_MS) await this.take(this.chooseStep())
    if (site.isDiskFull) await this.take({ name: 'the disk gets room', run: () => this.makeRoom() })
    await this.take({ name: 'end of the year', run: () => this.finish() })
  }

  private async take({ name, run }: Omit<Step, 'weight'>): Promise<void> {
    const { site, report } = this
    const day = ((site.clock.now - NEW_YEAR) / DAY_MS).toFixed(1).padStart(5)
    report.push(`day ${day}  ${name}`)
    site.tally.add(name)
    if (site.isDiskFull) site.tally.add(`${name}, on a full disk`)

    const particulars = await run()
    if (particulars) report[report.length - 1] += `: ${particulars}`
    // A flush hides whether the timers would have done their work, so only some steps have one.
    if (site.random.chance(0.3)) {
      report[report.length - 1] += '; flush'
      for (const worker of site.workers) await site.flush(worker)
    }
    await site.check()
  }

  private chooseStep(): Step {
    const { site } = this
    const steps = [
      ...this.stepsAtAnyTime(),
      ...(site.isDiskFull ? this.stepsWhenFull() : this.stepsWithRoom()),
    ]
    return site.random.pick(steps.flatMap((step) => Array(step.weight).fill(step)))
  }

  private stepsAtAnyTime(): Step[] {
    const { site, traffic } = this
    return [
      { name: 'quiet days', weight: 30, run: () => traffic.quietDays() },
      { name: 'burst', weight: 10, run: () => traffic.burst() },
      { name: 'flood', weight: 4, run: () => traffic.flood() },
      { name: 'restart', weight: 4, run: () => this.restart() },
      { name: 'kill', weight: 4, run: () => this.kill() },
      ...SELECTOR_KINDS.map((kind) => ({
        name: `erase by ${kind}`,
        weight: 2,
        run: () => erase(site, chooseSelector(site, kind)),
      })),
    ]
  }

  /** A disk is seldom full, so all but the quiet days are made more likely while it is. */
  private stepsWhenFull(): Step[] {
    const busy = this.stepsAtAnyTime().filter(({ name }) => name !== 'quiet days')
    const getsRoom = { name: 'the disk gets room', weight: 35, run: () => this.makeRoom() }
    return [...busy, ...busy, getsRoom]
  }

  private stepsWithRoom(): Step[] {
    const { site, traffic } = this
    const { random, plan, model } = site
    const mayEncrypt = plan.willEncrypt && !model.isEncrypted
    return [
      { name: 'flood from many', weight: 1, run: () => traffic.floodFromMany() },
      {
        name: 'workers change',
        weight: 3,
        run: () => this.setWorkers(random.between(1, MAX_WORKERS)),
      },
      { name: 'hold', weight: 4, run: () => this.hold() },
      { name: 'release', weight: this.holds.length > 0 ? 4 : 0, run: () => this.release() },
      { name: 'key rotation', weight: 2, run: () => rotateKey(site) },
      { name: 'encryption begins', weight: mayEncrypt ? 6 : 0, run: () => this.encrypt() },
      { name: 'backup', weight: 2, run: () => this.backUp() },
      {
        name: 'restore',
        weight: this.backup ? 2 : 0,
        run: () => restore(site, this.backup as Backup),
      },
      { name: 'the disk fills', weight: 3, run: () => this.fill() },
    ]
  }

  private async setWorkers(count: number): Promise<string> {
    const { site } = this
    while (site.workers.length > count) site.stop(site.random.pick(site.workers))
    while (site.workers.length < count) await site.start()
    return `${count} running`
  }

  /** The last requests are still in memory when the worker is told to stop. */
  private async restart(): Promise<string> {
    const { site } = this
    const worker = site.random.pick(site.workers)
    for (let count = site.random.between(0, 5); count > 0; count--) this.traffic.send(worker)
    site.stop(worker)
    const { log } = await site.start()
    return `log ${worker.log}, then ${log}`
  }

  /**
   * The worker dies during a burst, before its commit or at any change that it makes to the disk.
   */
  private async kill(): Promise<string> {
    const { site } = this
    const { random, clock } = site
    const worker = random.pick(site.workers)
    if (random.chance(0.3)) await this.traffic.flood()
    await this.traffic.burst(worker)

    const diedAt = clock.now
    if (random.chance(0.7)) {
      worker.process.changesLeft = random.between(0, 40)
      await site.pass(50)
      if (!worker.process.isAlive) site.tally.add('killed within a commit')
    }
    site.kill(worker, diedAt)
    await site.jump(random.pick([1, 20]) * SECOND_MS)
    const { log } = await site.start()
    return `log ${worker.log}, then ${log}`
  }

  private hold(): Promise<string> {
    const selector = chooseSelector(this.site, this.site.random.pick(SELECTOR_KINDS))
    this.holds.push(selector)
    return changeHold(this.site, 'hold', selector)
  }

  private release(): Promise<string> {
    const selector = this.site.random.pick(this.holds)
    this.holds = this.holds.filter((other) => other !== selector)
    return changeHold(this.site, 'release', selector)
  }

  private async encrypt(): Promise<string> {
    const count = this.site.workers.length
    await this.setWorkers(0)
    this.site.model.isEncrypted = true
    return this.setWorkers(count)
  }

  private async backUp(): Promise<string> {
    this.backup = await backUp(this.site)
    return ''
  }

  private fill(): string {
    const { random, plan } = this.site
    const freeBytes = random.pick([0, 0, plan.minFreeBytes / 2, plan.minFreeBytes + 16 * KIB])
    this.site.fillDisk(freeBytes)
    return `${freeBytes} bytes free`
  }

  private async makeRoom(): Promise<string> {
    const { site } = this
    site.files.makeRoom()
    await site.pass(2 * SECOND_MS)
    site.isDiskFull = false
    for (const worker of site.workers) await site.flush(worker)
    return ''
  }

  /** Every log gets a writer once more, so that each must give its last counts. */
  private async finish(): Promise<string> {
    const { site } = this
    await site.jump(20 * SECOND_MS)
    await this.setWorkers(Math.max(site.workers.length, site.store.ownLogIds().length))
    await this.setWorkers(0)
    await site.checkEverything()
    return `${site.model.records.traces.size} traces in ${site.store.logIds().length} logs`
  }
}

/** Lives the year of one seed, up to its end or to the first disagreement. */
export async function liveYear(seed: number): Promise<Outcome> {
  const year = new Year(seed)
  let violation: Outcome['violation']
  try {
    await year.live()
  } catch (error) {
    violation =
      error instanceof Violation
        ? { rule: error.rule, message: error.message }
        : { rule: 'operation_failed', message: String((error as Error).stack) }
  }
  for (const { th, process } of year.site.workers) {
    process.kill()
    th.shutdown()
  }
  return { seed, report: year.report, events: year.site.tally.counts, violation }
}
