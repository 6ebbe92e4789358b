// Bounds the work that is done for the store's cap between two commits.

/** Counts down the bytes of chain files that may still be read and hashed. */
export class WorkBudget {
  /** Whether work was put off, so that the next round must go on with it. */
  hasPutOffWork = false
  private remainingBytes: number

  constructor(bytes: number) {
    this.remainingBytes = bytes
  }

  /** Whether a task of this size may run now. The last one may overdraw, so none is too large. */
  allows(bytes: number): boolean {
    if (this.remainingBytes <= 0) {
      this.hasPutOffWork = true
      return false
    }

    this.remainingBytes -= bytes
    return true
  }
}
