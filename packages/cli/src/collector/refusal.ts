// The error with which the collector refuses a request.

/** The client receives the status, and the message as `error` in a JSON body. */
export class Refusal extends Error {
  override readonly name: string = 'Refusal'
  /** Fastify's own errors use this field too, so one handler answers both kinds. */
  readonly statusCode: number

  constructor(statusCode: number, message: string) {
    super(message)
    this.statusCode = statusCode
  }
}

/** The store has failed. Status 503 tells the client to keep its scents and send them again. */
export function storeUnwritable(): Refusal {
  return new Refusal(503, 'the store cannot be written')
}
