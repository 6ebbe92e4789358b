// The limiter's arithmetic again, for Redis, on Redis's clock.

/**
 * ARGV: kind, rate, period, then a cost and a block for each key.
 * A value is the end of the block, then a debt and its time, or pairs of time and cost.
 * The answer for a key is what is left of its block, then its debt, or pairs of age and cost.
 */
export const RECONCILE: string = `
local clock = redis.call('TIME')
local now = clock[1] * 1000 + math.floor(clock[2] / 1000)
local kind, rate, period = ARGV[1], tonumber(ARGV[2]), tonumber(ARGV[3])
local answers = {}
for at, key in ipairs(KEYS) do
  local cost, block = tonumber(ARGV[2 + 2 * at]), tonumber(ARGV[3 + 2 * at])
  local stored = redis.call('GET', key)
  local old = stored and cmsgpack.unpack(stored) or {0}
  local blocked = math.max(old[1] - now, block, 0)
  local new, answer, life = {now + blocked}, {blocked}, period
  if kind == 'debt' then
    local debt = math.max(0, (old[2] or 0) - math.max(0, now - (old[3] or now)) * rate) + cost * period
    new[2], new[3], answer[2], life = debt, now, debt, math.ceil(debt / rate)
  else
    for pair = 2, #old, 2 do
      if old[pair] + period > now then
        new[#new + 1] = math.min(old[pair], now)
        new[#new + 1] = old[pair + 1]
      end
    end
    if #new > 1 and math.floor(new[#new - 1] / rate) == math.floor(now / rate) then
      if cost > 0 then new[#new - 1], new[#new] = now, new[#new] + cost end
    elseif cost > 0 then
      new[#new + 1] = now
      new[#new + 1] = cost
    end
    for pair = 2, #new, 2 do answer[pair], answer[pair + 1] = now - new[pair], new[pair + 1] end
  end
  redis.call('SET', key, cmsgpack.pack(new), 'PX', math.max(life, blocked, 1))
  answers[at] = answer
end
return answers
`
