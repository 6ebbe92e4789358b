// Joins the archive's holds with copies of the logs that they are on, to plan and to list them.

import {
  type Archive,
  type ArchivedHold,
  archivedHolds,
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
  private readonly archive: Archive
  private readonly all: readonly ArchivedHold[]

  private constructor(archive: Archive, all: readonly ArchivedHold[]) {
    this.archive = archive
    this.all = all
  }

  static async read(archive: Archive): Promise<ArchivedHolds> {
    return new ArchivedHolds(archive, await archivedHolds(archive))
  }

  /** The parts of the hold that `--case` names with this, or of all holds. */
  named(name: string | undefined): ArchivedHold[] {
    return this.all.filter(({ id }) => name === undefined || isHoldNamed(holdLabel(id), name))
  }

  /** The logs, each with the archive's own holds on it. */
  own(logs: readonly StoredLog[]): HeldLog[] {
    return logs.map((log) => ({
      log,
      holds: this.all.filter((hold) => hold.log === log.id && !hold.inChain),
    }))
  }

  /** Describes the archive's own holds. Their placings are in the database, and not in a chain. */
  async describer(): Promise<(logs: readonly HeldLog[]) => ListedHold[]> {
    const placings = await holdPlacings(this.archive)
    return (logs) =>
      listHolds(logs).map((hold) => {
        const own = placings.filter(({ id }) => holdLabel(id) === hold.id)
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
