import { guard } from '../../../guard.js'

export const POST = guard(async (request) =>
  Response.json({ status: guard.resultOf(request).status, bytes: (await request.text()).length }),
)
