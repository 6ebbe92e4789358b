// Before Next.js 16 this file is middleware.js, with `runtime: 'nodejs'` in its config.

import { NextResponse } from 'next/server'
import { guard } from './guard.js'

export default guard(() => NextResponse.next())

// The route handlers under /api are guarded one by one, and must not be counted twice.
export const config = { matcher: '/((?!api/|_next/).*)' }
