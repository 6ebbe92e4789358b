// Delivers events to listeners after the call that caused them has returned, so that a slow or
// faulty listener cannot affect `intercept`.

import type { Clock } from '../clock.js'
import { kindOf } from '../errors.js'
import { formatAddress, parseAddress } from '../net/address.js'
import { badOption, choiceOption } from '../option-checks.js'
import { createEventStream } from './event-stream.js'
import { EVENT_TYPES, type EventPayloads, type EventType, type TracehoundEvent } from './events.js'

const MAX_WAITING_EVENTS = 10_000
/** Extra room for the rare types, so that a flood cannot hide a panic, checkpoint or alert. */
const RESERVED_EVENTS = 100
const RARE_TYPES: readonly EventType[] = ['system.panic', 'checkpoint.sealed', 'watcher.alert']
const MAX_LISTENERS_PER_TYPE = 100

/**
 * A function that takes events. If it throws, or returns a promise that rejects, that is reported
 * as the fault `listener_errors`, and the other listeners still get the event.
 */
type Listener<T extends EventType = EventType> = (event: TracehoundEvent<T>) => unknown

/** The events of an instance. They carry metadata only, and arrive after `intercept` returns. */
export interface Notifications {
  /**
   * Calls `listener` with each event of this type. Returns a function that removes the listener.
   * Throws `invalid_option` if the type is unknown, or has 100 listeners already.
   */
  on<T extends EventType>(type: T, listener: Listener<T>): () => void
  /** Removes a listener that was added with `on`. */
  off<T extends EventType>(type: T, listener: Listener<T>): void
  /**
   * Returns the events of these types, or of all types, for a `for await` loop. The loop ends at
   * shutdown. A reader that falls 1,000 events behind loses the oldest.
   */
  subscribe<T extends EventType = EventType>(
    types?: readonly T[],
  ): AsyncIterableIterator<TracehoundEvent<T>>
}

/** The queue between the parts that emit events and the application's listeners. */
export class EventBus implements Notifications {
  /** Events that found this queue, or a subscriber's buffer, full. */
  dropped = 0
  /** Learns of each listener that throws. The message names the error without quoting it. */
  onListenerError: (message: string) => void = () => {}
  private readonly clock: Clock
  /** A list is replaced and never changed, so listeners can come and go during a delivery. */
  private readonly listeners = new Map<EventType, Listener[]>()
  private readonly waiting: TracehoundEvent[] = []
  /** For each open subscription, the function that ends it. */
  private readonly subscriptions = new Set<() => void>()
  private isClosed = false

  constructor(clock: Clock) {
    this.clock = clock
  }

  /** Whether anyone listens for this type. Ask first on a hot path, to save building a payload. */
  wants(type: EventType): boolean {
    return this.listeners.size > 0 && this.listeners.has(type)
  }

  /**
   * The `ip` for a payload: the canonical address, or undefined if the text is not one. A forwarded
   * header can put any text where an address belongs, and events must not carry a client's text.
   */
  address(ip: string): string | undefined {
    const address = parseAddress(ip)
    return address === undefined ? undefined : formatAddress(address)
  }

  /** Queues an event for its listeners, who get it in a later turn of the event loop. */
  emit<T extends EventType>(type: T, payload: EventPayloads[T]): void {
    if (!this.wants(type)) return

    const reserved = RARE_TYPES.includes(type) ? RESERVED_EVENTS : 0
    if (this.waiting.length >= MAX_WAITING_EVENTS + reserved) {
      this.dropped++
      return
    }

    this.waiting.push({ type, timestamp: this.clock.now(), payload } as TracehoundEvent)
    const isFirstWaiting = this.waiting.length === 1
    if (isFirstWaiting) setImmediate(() => this.deliverWaiting())
  }

  on<T extends EventType>(type: T, listener: Listener<T>): () => void {
    choiceOption('the event type', type, EVENT_TYPES)
    if (typeof listener !== 'function') throw badOption('the listener', 'a function', listener)

    const others = this.listeners.get(type) ?? []
    if (others.length === MAX_LISTENERS_PER_TYPE) {
      throw badOption(`the listeners of ${type}`, `at most ${MAX_LISTENERS_PER_TYPE}`)
    }

    this.listeners.set(type, [...others, listener as Listener])
    return () => this.off(type, listener)
  }

  off<T extends EventType>(type: T, listener: Listener<T>): void {
    const others = this.listeners.get(type)?.filter((other) => other !== listener) ?? []
    if (others.length > 0) this.listeners.set(type, others)
    else this.listeners.delete(type)
  }

  subscribe<T extends EventType = EventType>(
    types: readonly T[] = EVENT_TYPES as T[],
  ): AsyncIterableIterator<TracehoundEvent<T>> {
    const stream = createEventStream<TracehoundEvent<T>>({
      dropped: () => {
        this.dropped++
      },
      cancelled: () => end(),
    })
    const removers = types.map((type) => this.on(type, stream.push))

    const end = (): void => {
      this.subscriptions.delete(end)
      for (const removeListener of removers) removeListener()
      stream.end()
    }
    if (this.isClosed) end()
    else this.subscriptions.add(end)

    return stream.iterator
  }

  /** Delivers the waiting events before it returns, and ends every subscription. */
  close(): void {
    this.isClosed = true
    this.deliverWaiting()
    for (const end of this.subscriptions) end()
  }

  private deliverWaiting(): void {
    const events = this.waiting.splice(0)
    for (const event of events) this.deliver(event)
  }

  private deliver(event: TracehoundEvent): void {
    const reportError = (error: unknown): void =>
      this.onListenerError(`a listener of ${event.type} threw ${kindOf(error)}`)

    for (const listener of this.listeners.get(event.type) ?? []) {
      try {
        const result = listener(event)
        if (result instanceof Promise) result.catch(reportError)
      } catch (error) {
        reportError(error)
      }
    }
  }
}
