"""One module a step. Each has `run(task)`; `catalog` declares what it reads."""
