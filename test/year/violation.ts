// The ways in which the store and the model can disagree.

export type Rule =
  /** A flagged request was not kept, although the disk had room and the backlog had too. */
  | 'shed_with_room'
  /** A request was refused within its rate, or let through beyond it. */
  | 'wrong_rate_limit'
  /** The allowance for refused critical requests was not given, or was exceeded. */
  | 'wrong_allowance'
  /** A trace that was accepted did not reach the store, or reached it twice. */
  | 'not_stored_once'
  /** A trace reads back with other bytes, or another source, time or verdict. */
  | 'wrong_content'
  /** A trace is stored under another severity than its own. */
  | 'wrong_severity'
  /** The bytes of a repeat went with an earlier trace, while the repeat itself was to stay. */
  | 'repeat_lost_its_bytes'
  | 'removed_while_held'
  | 'removed_too_young'
  | 'outlived_age_limit'
  | 'removed_below_cap'
  /** A cap was reached only because of what gaps take. */
  | 'pushed_out_by_gaps'
  /** A cap took a trace while one of lower severity, or an older one, remained. */
  | 'removed_out_of_order'
  | 'over_cap'
  | 'erased_unasked'
  | 'not_erased'
  | 'wrong_gap_count'
  | 'gaps_not_small'
  | 'wrong_unannounced_end'
  | 'took_last_space'
  | 'not_encrypted'
  | 'does_not_verify'
  /** Health shows a fault although nothing is wrong. */
  | 'false_alarm'
  /** A flush, an order or a start failed that had to work. */
  | 'operation_failed'

export class Violation extends Error {
  readonly rule: Rule

  constructor(rule: Rule, message: string) {
    super(message)
    this.rule = rule
  }
}
