"""How much a reader takes. Each limit is far above what an 80,000-bus case needs."""

MAX_BYTES = 512 * 2**20  # of one file, and of what a compressed one holds
MAX_DEPTH = 50  # of brackets, blocks, XML elements and JSON values
MAX_CELLS = 50_000_000  # of one matrix, and of all that a case file keeps in variables
MAX_BUSES = 5_000_000  # of a matrix, whose shape alone costs its author nothing
