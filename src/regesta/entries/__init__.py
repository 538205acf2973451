"""From the lines of a scan to its entries: blocks, rows, and one sequence model over them."""
