// Delivers events to listeners, after the call that caused them has returned.

import type { Clock } from '../clock.js'
import { kindOf } from '../errors.js'
import { formatAddress, parseAddress } from '../net/address.js'
import { badOption, choiceOption } from '../option-checks.js'
import { EVENT_TYPES, type EventPayloads, type EventType, type TracehoundEvent } from './events.js'

const MAX_WAITING_EVENTS = 10_000
/** Kept free for the rare events, so that a flood cannot hide a panic or a checkpoint. */
const RESERVED_EVENTS = 100
const RARE: readonly EventType[] = ['system.panic', 'checkpoint.sealed', 'watcher.alert']
const MAX_ITERATOR_EVENTS = 1000
const MAX_LISTENERS = 100

type Listener<T extends EventType = EventType> = (event: TracehoundEvent<T>) => unknown

export interface Notifications {
  /** Returns a function that removes the listener. */
  on<T extends EventType>(type: T, listener: Listener<T>): () => void
  off<T extends EventType>(type: T, listener: Listener<T>): void
  /** Ends at shutdown. A reader that falls 1,000 events behind loses the oldest. */
  subscribe<T extends EventType = EventType>(
    types?: readonly T[],
  ): AsyncIterableIterator<TracehoundEvent<T>>
}

export class EventBus implements Notifications {
  dropped = 0
  onListenerError: (message: string) => void = () => {}
  private readonly clock: Clock
  private readonly listeners = new Map<EventType, Listener[]>()
  private readonly waiting: TracehoundEvent[] = []
  private readonly endings = new Set<() => void>()
  private closed = false

  constructor(clock: Clock) {
    this.clock = clock
  }

  wants(type: EventType): boolean {
    return this.listeners.size > 0 && this.listeners.has(type)
  }

  /** A forwarded header can put any text where an address belongs, and that must not cross the membrane. */
  address(ip: string): string | undefined {
    const address = parseAddress(ip)
    return address === undefined ? undefined : formatAddress(address)
  }

  emit<T extends EventType>(type: T, payload: EventPayloads[T]): void {
    if (!this.wants(type)) return
    if (this.waiting.length >= MAX_WAITING_EVENTS + (RARE.includes(type) ? RESERVED_EVENTS : 0))
      this.dropped++
    else if (
      this.waiting.push({ type, timestamp: this.clock.now(), payload } as TracehoundEvent) === 1
    )
      setImmediate(() => this.deliver())
  }

  on<T extends EventType>(type: T, listener: Listener<T>): () => void {
    const others = this.listeners.get(choiceOption('the event type', type, EVENT_TYPES)) ?? []
    if (typeof listener !== 'function') throw badOption('the listener', 'a function', listener)
    if (others.length === MAX_LISTENERS)
      throw badOption(`the listeners of ${type}`, `at most ${MAX_LISTENERS}`)
    this.listeners.set(type, [...others, listener as Listener])
    return () => this.off(type, listener)
  }

  off<T extends EventType>(type: T, listener: Listener<T>): void {
    const rest = this.listeners.get(type)?.filter((other) => other !== listener) ?? []
    if (rest.length > 0) this.listeners.set(type, rest)
    else this.listeners.delete(type)
  }

  subscribe<T extends EventType = EventType>(
    types: readonly T[] = EVENT_TYPES as T[],
  ): AsyncIterableIterator<TracehoundEvent<T>> {
    const buffered: TracehoundEvent<T>[] = []
    const readers: ((result: IteratorResult<TracehoundEvent<T>>) => void)[] = []
    const take = (value: TracehoundEvent<T>): void => {
      if (readers.length > 0) readers.shift()?.({ value, done: false })
      else if (buffered.push(value) > MAX_ITERATOR_EVENTS) {
        buffered.shift()
        this.dropped++
      }
    }
    const removers = types.map((type) => this.on(type, take))
    const end = (): void => {
      this.endings.delete(end)
      for (const remove of removers) remove()
      for (const reader of readers.splice(0)) reader({ value: undefined, done: true })
    }
    if (this.closed) end()
    else this.endings.add(end)
    const iterator: AsyncIterableIterator<TracehoundEvent<T>> = {
      [Symbol.asyncIterator]: () => iterator,
      next: async () => {
        if (buffered.length > 0)
          return { value: buffered.shift() as TracehoundEvent<T>, done: false }
        return this.endings.has(end)
          ? new Promise((resolve) => readers.push(resolve))
          : { value: undefined, done: true }
      },
      return: async () => {
        end()
        return { value: undefined, done: true }
      },
    }
    return iterator
  }

  close(): void {
    this.closed = true
    this.deliver()
    for (const end of this.endings) end()
  }

  private deliver(): void {
    for (const event of this.waiting.splice(0)) {
      const failed = (error: unknown): void =>
        this.onListenerError(`a listener of ${event.type} threw ${kindOf(error)}`)
      for (const listener of this.listeners.get(event.type) ?? []) {
        try {
          const result = listener(event)
          if (result instanceof Promise) result.catch(failed)
        } catch (error) {
          failed(error)
        }
      }
    }
  }
}
