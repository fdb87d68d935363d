"""``python -m seislib`` is the ``seislib`` command."""

import sys

from seislib.cli.main import main

sys.exit(main())
