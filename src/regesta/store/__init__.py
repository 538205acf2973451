"""The store of an output folder: what models read, what people corrected, and views of both."""
