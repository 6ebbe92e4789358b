// The Lua script that reconciles a batch of sources inside Redis, atomically.
//
// It repeats the arithmetic of the core's limiter/meters.ts, so a change there needs one here. It
// goes by Redis's clock, and takes and gives only durations, so the hosts' clocks need not agree.

const ANNOTATED_SCRIPT = `
-- KEYS has one key for each source.
-- ARGV has the meter's kind, rate and period, and then for each key the cost that the process
-- has allowed since its last batch, and the length of any block that it has begun.
local kind, rate, periodMs = ARGV[1], tonumber(ARGV[2]), tonumber(ARGV[3])

-- TIME gives seconds and microseconds.
local clock = redis.call('TIME')
local now = clock[1] * 1000 + math.floor(clock[2] / 1000)

-- A stored value is a MessagePack list: the time at which the source's block ends, then its usage.
-- An answer is a list too: the milliseconds that are left of the block, then the usage.
-- The next two functions each add the usage to both lists, and return how long the key must live.

-- For a debt, the stored usage is the debt and its time, and the answer has the debt alone.
-- Each request adds a period to the debt, and each millisecond pays off the rate.
local function chargeDebt(old, cost, new, answer)
  local elapsedMs = math.max(0, now - (old[3] or now))
  local unpaid = math.max(0, (old[2] or 0) - elapsedMs * rate)
  local debt = unpaid + cost * periodMs

  new[2] = debt
  new[3] = now
  answer[2] = debt
  return math.ceil(debt / rate)
end

-- For a sliding window, the stored usage is pairs of time and cost, and the answer has pairs of
-- age and cost. The rate is the length of a slot, and all costs in one slot share a pair.
local function chargeWindow(old, cost, new, answer)
  local slotMs = rate

  for pair = 2, #old, 2 do
    if old[pair] + periodMs > now then
      -- A stored time lies in the future if Redis's clock has stepped back.
      new[#new + 1] = math.min(old[pair], now)
      new[#new + 1] = old[pair + 1]
    end
  end

  if cost > 0 then
    local last = #new - 1
    local isInLastSlot = last > 0 and math.floor(new[last] / slotMs) == math.floor(now / slotMs)
    if isInLastSlot then
      new[last] = now
      new[last + 1] = new[last + 1] + cost
    else
      new[#new + 1] = now
      new[#new + 1] = cost
    end
  end

  for pair = 2, #new, 2 do
    answer[pair] = now - new[pair]
    answer[pair + 1] = new[pair + 1]
  end
  return periodMs
end

local charge = chargeWindow
if kind == 'debt' then charge = chargeDebt end

local answers = {}
for at, key in ipairs(KEYS) do
  local cost = tonumber(ARGV[2 + 2 * at])
  local newBlockMs = tonumber(ARGV[3 + 2 * at])
  local stored = redis.call('GET', key)
  local old = stored and cmsgpack.unpack(stored) or {0}

  local blockedMs = math.max(old[1] - now, newBlockMs, 0)
  local new = {now + blockedMs}
  local answer = {blockedMs}
  local usageLifeMs = charge(old, cost, new, answer)

  -- Redis refuses an expiry of 0.
  redis.call('SET', key, cmsgpack.pack(new), 'PX', math.max(usageLifeMs, blockedMs, 1))
  answers[at] = answer
end
return answers
`

const INDENT_OR_COMMENT_LINE = /^\s*(--.*\n)?/gm

/** The script is sent with every batch, so its comments and indentation are taken out. */
export const RECONCILE_SCRIPT: string = ANNOTATED_SCRIPT.replace(INDENT_OR_COMMENT_LINE, '')
