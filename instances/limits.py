"""The largest input that is accepted. Each limit is checked before anything that large is built."""

FILE_BYTES = 200 * 2**20
UNPACKED_BYTES = 400 * 2**20
TABLE_CELLS = 25_000_000
HORIZON_MIN = 62 * 24 * 60
TERMINALS = 2_000
ORDERS = 20_000
CONTAINERS = 1_000_000
TERMINAL_PERIODS = 5_000_000
ORDER_PERIODS = 20_000_000
YARD_RANGES = 10_000
ROSTER_TRUCKS = 20_000
ROSTER_RANGES = 200_000
NUMBER = 10**9
NAME_LENGTH = 200
FAULTS_SHOWN = 1_000


def excess(size: int, limit: int, what: str) -> str | None:
    """Say that ``size`` is over its limit, if it is."""
    return f"{size:,} {what} are more than the limit of {limit:,}" if size > limit else None
