"""`python -m mirp_linopy` is `mirp`."""

import sys

from mirp_linopy.cli import main

sys.exit(main())
