// The requests of a year: quiet days, bursts and floods.

import type { Severity } from 'tracehound'
import { DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS } from './clock.ts'
import { SEVERITIES } from './plan.ts'
import type { Request } from './records.ts'
import { COMMIT_MS, type Site, type Worker } from './site.ts'
import { Violation } from './violation.ts'

export const VISITORS = Array.from({ length: 12 }, (_, at) => `203.0.113.${at + 1}`)
/** The payloads that come again and again, all year, under any verdict. */
const FAVOURITES = Array.from({ length: 6 }, (_, at) =>
  `GET /exploit-${at} `.padEnd(200 + 150 * at, '.'),
)
/** A little more than a batch waits, so that each round of a flood could be a commit of its own. */
const FLOOD_ROUND_MS = 30
/** However long a flood lasts, each kind of gap in it may take this many entries. */
const MAX_GAPS_PER_KIND = 40

export class Traffic {
  private readonly site: Site
  private sent = 0
  private lastBytes = FAVOURITES[0]

  constructor(site: Site) {
    this.site = site
  }

  send(worker: Worker, given: Partial<Request> = {}): void {
    const { random, clock } = this.site
    const id = `trace-${String(++this.sent).padStart(6, '0')}`
    const request = {
      id,
      time: clock.now,
      ip: random.pick(VISITORS),
      bytes: given.bytes ?? this.payload(id),
      category: random.chance(0.9) ? 'injection' : 'scanner',
      severity: random.pick(SEVERITIES),
      provider: random.pick(['waf', 'bot-manager']),
      ruleIds: [String(random.between(900, 999))],
      ...given,
    }
    this.lastBytes = request.bytes
    this.site.send(worker, request)
  }

  /**
   * A few requests now and then. At the end, all that is done late is given the time to catch up.
   */
  async quietDays(): Promise<string> {
    const { site } = this
    const { random, clock } = site
    const start = clock.now
    const sentBefore = this.sent
    for (let visits = random.between(1, 2); visits > 0; visits--) {
      await site.jump(random.between(HOUR_MS, random.pick([7, 40, 80]) * DAY_MS))
      for (let count = random.between(0, 6); count > 0; count--)
        this.send(random.pick(site.workers))
    }

    const end = clock.now
    // Logs that have no writer are looked at once a minute.
    for (let round = 0; round < 2; round++) await site.jump(MINUTE_MS + SECOND_MS)
    site.checkAtRest(end)
    return `${((end - start) / DAY_MS).toFixed(1)} days, ${this.sent - sentBefore} requests`
  }

  /**
   * Many requests at once, mostly of one severity. They can fill the quarantine and the backlog.
   */
  async burst(worker = this.site.random.pick(this.site.workers)): Promise<string> {
    const { random } = this.site
    const usual = random.pick(SEVERITIES)
    const count = random.between(10, 70)
    const pauseChance = random.pick([0, 0.1])
    for (let at = 0; at < count; at++) {
      this.send(worker, random.chance(0.8) ? { severity: usual } : {})
      if (random.chance(pauseChance)) await this.site.pass(random.between(1, 40))
    }
    return `${count} requests, mostly ${usual}`
  }

  /** One source goes on being refused: densely for seconds, and then thinly for up to hours. */
  async flood(): Promise<string> {
    const { site } = this
    const { random, plan, clock, tally } = site
    const worker = random.pick(site.workers)
    const ip = `198.51.100.${random.between(1, 3)}`
    const bytes = random.pick(FAVOURITES)
    const severities: Severity[] = [random.pick(SEVERITIES), random.pick(['low', 'medium'])]
    const start = clock.now
    const gapsBefore = tally.of('gap: rate_limited')

    const round = (): void => {
      for (const severity of severities) this.send(worker, { ip, bytes, severity })
    }
    const useUpRate = (): void => {
      for (let at = 0; at < plan.maxRequests; at++) site.sendClean(worker, ip)
    }
    useUpRate()
    for (let rounds = random.pick([20, 60, 250]); rounds > 0; rounds--) {
      round()
      await site.pass(FLOOD_ROUND_MS)
    }
    const pauseMs = random.pick([5 * SECOND_MS, 10 * MINUTE_MS])
    for (let rounds = random.between(0, 12); rounds > 0; rounds--) {
      await site.jump(pauseMs)
      useUpRate()
      round()
    }

    await site.pass(COMMIT_MS)
    const gaps = tally.of('gap: rate_limited') - gapsBefore
    if (gaps > MAX_GAPS_PER_KIND * severities.length) {
      throw new Violation('gaps_not_small', `one flood took ${gaps} gap entries`)
    }
    const seconds = Math.round((clock.now - start) / SECOND_MS)
    return `${severities.join(' and ')} from ${ip}, for ${seconds} s`
  }

  /** Many sources hide critical requests behind clean ones, more than the allowance for all. */
  floodFromMany(): string {
    const { site } = this
    const worker = site.random.pick(site.workers)
    const sources = site.random.between(9, 12)
    for (let source = 1; source <= sources; source++) {
      const ip = `192.0.2.${source}`
      for (let at = 0; at < site.plan.maxRequests; at++) site.sendClean(worker, ip)
      for (let at = 0; at < 12; at++)
        this.send(worker, { ip, bytes: 'GET /', severity: 'critical' })
    }
    return `${sources} sources`
  }

  private payload(id: string): string {
    const { random, plan } = this.site
    if (random.chance(0.3)) return random.pick(FAVOURITES)
    if (random.chance(0.15)) return this.lastBytes
    return `POST /${id.replace('trace', 'form')} `.padEnd(random.pick(plan.payloadBytes), '.')
  }
}
