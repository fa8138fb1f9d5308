"""`python -m kcsim`."""

import sys

from kcsim.cli import main

sys.exit(main())
