"""The largest requests that kcsim accepts. docs/limits.md gives them to users."""

# Rules
MOVES = 32
SPAN = 64
BLOCKERS = 256
NAME_LENGTH = 200
RULE_FILE_BYTES = 1_000_000
P_DENOMINATOR = 10**30

# Engines
THREADS = 1024
ENUMERATE_N = 64
ORDERS_MOVES = 14
SIMULATE_N = 1_000_000
SITES = 10**18
DISTANCE = 10_000
TIMES = 1000
SEED = 2**64 - 1
SHARDS = 1_000_000
