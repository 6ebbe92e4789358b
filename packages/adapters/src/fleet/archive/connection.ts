// A connection to the archive. No message from here holds a password.

import { messageOf, systemCode, TracehoundError } from '@tracehound/core/adapter'
import type pg from 'pg'

const CONNECT_TIMEOUT_MS = 10_000
const QUERY_TIMEOUT_MS = 120_000
/** PostgreSQL's id for the type bigint. */
const BIGINT_TYPE_ID = 20
/** Its id for an array of bigints, which it writes as `{1,2}`. */
const BIGINT_ARRAY_TYPE_ID = 1016

/** How to connect. */
export interface ConnectOptions {
  /** In the background, the connection does not keep the process alive. Default: false. */
  background?: boolean
}

/** pg is an optional peer, so it is loaded only when an archive is used. */
async function loadPg(): Promise<typeof pg> {
  try {
    return (await import('pg')).default
  } catch (cause) {
    const message = 'the archive needs the package pg: npm install pg'
    throw new TracehoundError('invalid_option', message, { cause })
  }
}

function createClient({ Client, types }: typeof pg, url: string): pg.Client {
  // pg gives a bigint as a string. Ours are indexes, offsets and times, which all fit a number.
  const getTypeParser = (id: number): unknown => {
    if (id === BIGINT_TYPE_ID) return Number
    if (id === BIGINT_ARRAY_TYPE_ID)
      return (text: string) => (text.match(/-?\d+/g) ?? []).map(Number)
    return types.getTypeParser(id)
  }
  try {
    return new Client({
      connectionString: url,
      types: { getTypeParser },
      keepAlive: true,
      application_name: 'tracehound',
      connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
    })
  } catch {
    // pg's own error would quote the URL, with its password.
    throw new TracehoundError('invalid_option', "the archive's URL is malformed")
  }
}

/** Only a host's login is refused a table, so that message can name the role that it lacks. */
function failureText(error: unknown): string {
  const text = `the archive refused or failed: ${messageOf(error)}`
  const isTableRefused = messageOf(error).startsWith('permission denied for table')
  return isTableRefused ? `${text}; to read it, use a login with the role tracehound_reader` : text
}

/** One connection. Its failures are TracehoundErrors. */
export class Archive {
  /** The revision of the schema, as `readRevision` last found it. */
  revision = 0
  private readonly client: pg.Client

  private constructor(client: pg.Client) {
    this.client = client
  }

  static async connect(url: string, { background = false }: ConnectOptions = {}): Promise<Archive> {
    const client = createClient(await loadPg(), url)
    // A lost connection also fails the next query, which is where it is handled.
    client.on('error', () => {})
    try {
      await client.connect()
    } catch (error) {
      const cause = messageOf(error) || systemCode(error)
      throw new TracehoundError('store_failed', `the archive cannot be reached: ${cause}`)
    }
    if (background) (client as unknown as { unref(): void }).unref()
    return new Archive(client)
  }

  /** A query that takes too long ends the connection, and so fails. */
  async query<Row>(
    text: string,
    values?: unknown[],
    timeoutMs: number = QUERY_TIMEOUT_MS,
  ): Promise<Row[]> {
    const timer = setTimeout(() => this.close(), timeoutMs).unref()
    try {
      return (await this.client.query(text, values)).rows
    } catch (error) {
      throw new TracehoundError('store_failed', failureText(error), { cause: error })
    } finally {
      clearTimeout(timer)
    }
  }

  /** Runs `read` on one state of the database, so that what others change meanwhile is not seen. */
  async inSnapshot<T>(read: () => Promise<T>): Promise<T> {
    await this.query('BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY')
    const result = await read()
    await this.query('COMMIT')
    return result
  }

  close(): void {
    this.client.end().catch(() => {})
  }
}
