"""From sheets of cells to samples in rows, and the role of each column."""
