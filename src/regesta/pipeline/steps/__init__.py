"""One module a step: `STEP` says what it reads, and `run(task, *configs)` does the work.

The config classes that `run` takes are the step's settings. `STEP` may use only names from
`regesta.pipeline.step` and `regesta.config`.
"""
