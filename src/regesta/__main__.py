"""`python -m regesta` is the `regesta` command."""

import sys

from regesta.cli import main

sys.exit(main())
