import sys

from bccm.cli import main

sys.exit(main())
