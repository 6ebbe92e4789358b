// Counts what really happened, so that a test can tell a year without floods from one that passed.

export class Tally {
  readonly counts: Record<string, number> = {}

  add(event: string): void {
    this.counts[event] = (this.counts[event] ?? 0) + 1
  }

  of(event: string): number {
    return this.counts[event] ?? 0
  }
}
