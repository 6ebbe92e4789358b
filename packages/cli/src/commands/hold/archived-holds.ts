// Joins the archive's holds with copies of the logs that they are on, to plan and to list them.

import {
  type Archive,
  type ArchivedHold,
  type ArchivedHoldEvent,
  archivedHolds,
  type HoldPlacing,
  holdHistory,
  holdPlacings,
} from '@tracehound/adapters/archive'
import {
  type HeldLog,
  holdLabel,
  isHoldNamed,
  type ListedHold,
  listHolds,
  type StoredLog,
} from '@tracehound/core/store'

/** Every hold that binds the archive, as of one moment. */
export class ArchivedHolds {
  private readonly all: readonly ArchivedHold[]
  private readonly placings: readonly HoldPlacing[]
  private readonly history: readonly ArchivedHoldEvent[]

  private constructor(
    all: readonly ArchivedHold[],
    placings: readonly HoldPlacing[],
    history: readonly ArchivedHoldEvent[],
  ) {
    this.all = all
    this.placings = placings
    this.history = history
  }

  static async read(archive: Archive): Promise<ArchivedHolds> {
    return new ArchivedHolds(
      await archivedHolds(archive),
      await holdPlacings(archive),
      await holdHistory(archive),
    )
  }

  /** The parts of the hold that `--case` names with this, or of all holds. */
  named(name: string | undefined): ArchivedHold[] {
    if (name === undefined) return [...this.all]
    // An erasure can change the name that is listed, and the id stays that of the first name.
    const listedSo = this.placings.filter((placing) => placing.case === name).map(({ id }) => id)
    return this.all.filter(({ id }) => isHoldNamed(holdLabel(id), name) || listedSo.includes(id))
  }

  /** The logs, each with the archive's own holds on it. */
  own(logs: readonly StoredLog[]): HeldLog[] {
    return logs.map((log) => ({
      log,
      holds: this.all.filter((hold) => hold.log === log.id && !hold.inChain),
      history: this.history.filter((event) => event.log === log.id),
    }))
  }

  /** Describes the archive's own holds. Their placings are in the database, and not in a chain. */
  describe(logs: readonly HeldLog[]): ListedHold[] {
    return listHolds(logs).map((hold) => {
      const own = this.placings.filter(({ id }) => holdLabel(id) === hold.id)
      return {
        ...hold,
        case: own.find((placing) => placing.case !== null)?.case ?? null,
        placings: own.map(({ time, actor, reason }) => {
          return { time, actor, reason, operator: null, unsigned: false }
        }),
      }
    })
  }
}
