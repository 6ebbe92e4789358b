// Starts a benchmark server, and loads it over keep-alive connections with no pipelining.

import { fork } from 'node:child_process'
import { once } from 'node:events'
import { connect } from 'node:net'

const CONNECTIONS = 32
/** Where the three digits of the status lie in `HTTP/1.1 200 OK`. */
const STATUS_START = 'HTTP/1.1 '.length
const STATUS_END = STATUS_START + 3

/** Starts server.mjs with these arguments, and opens the connections to it. */
export async function startServer(framework, mode) {
  const child = fork(new URL('server.mjs', import.meta.url), [framework, mode])
  const [port] = await once(child, 'message')
  const sockets = Array.from({ length: CONNECTIONS }, () => connect(port, '127.0.0.1').setNoDelay())

  function stop() {
    for (const socket of sockets) socket.destroy()
    child.disconnect()
  }

  /** Resolves to what the server has measured since the last report. */
  async function report() {
    child.send('report')
    const [measured] = await once(child, 'message')
    return measured
  }

  /** Sends requests for `ms`, and resolves to answers a second. Each must have `status`. */
  async function load(ms, request, status) {
    let answers = 0
    const start = performance.now()

    async function drive(socket) {
      socket.write(request())
      socket.on('data', (chunk) => {
        if (chunk.toString('latin1', STATUS_START, STATUS_END) !== status) {
          throw new Error(`unexpected answer: ${chunk}`)
        }
        answers++
        if (performance.now() - start < ms) socket.write(request())
        else socket.removeAllListeners('data').emit('done')
      })
      await once(socket, 'done')
    }

    await Promise.all(sockets.map(drive))
    return (answers * 1000) / (performance.now() - start)
  }

  return { stop, report, load }
}
