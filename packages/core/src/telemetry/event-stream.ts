// Turns events that are pushed into an async iterator that is pulled, with a bounded buffer.

/** A reader that falls further behind than this loses the oldest events. */
const MAX_BUFFERED_EVENTS = 1000

/** The two ends of one subscription. Its functions do not need `this`. */
export interface EventStream<Event> {
  /** Gives the event to a waiting reader, or buffers it. */
  push(event: Event): void
  /** Ends the iterator, once the buffered events have been read. */
  end(): void
  iterator: AsyncIterableIterator<Event>
}

/** What a stream tells the one who pushes. */
export interface EventStreamListener {
  /** An event was dropped from the full buffer. */
  dropped(): void
  /** The reader wants no more events, such as by leaving its `for await` loop. */
  cancelled(): void
}

/** Makes an open stream with nothing in it. */
export function createEventStream<Event>(listener: EventStreamListener): EventStream<Event> {
  const buffered: Event[] = []
  const waitingReaders: ((result: IteratorResult<Event>) => void)[] = []
  let isEnded = false

  function push(event: Event): void {
    const reader = waitingReaders.shift()
    if (reader) {
      reader({ value: event, done: false })
      return
    }

    buffered.push(event)
    if (buffered.length > MAX_BUFFERED_EVENTS) {
      buffered.shift()
      listener.dropped()
    }
  }

  function end(): void {
    isEnded = true
    const readers = waitingReaders.splice(0)
    for (const reader of readers) reader({ value: undefined, done: true })
  }

  const iterator: AsyncIterableIterator<Event> = {
    [Symbol.asyncIterator]: () => iterator,
    async next() {
      if (buffered.length > 0) return { value: buffered.shift() as Event, done: false }
      if (isEnded) return { value: undefined, done: true }
      return new Promise((resolve) => waitingReaders.push(resolve))
    },
    async return() {
      listener.cancelled()
      return { value: undefined, done: true }
    },
  }
  return { push, end, iterator }
}
