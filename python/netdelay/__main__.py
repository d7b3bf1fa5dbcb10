"""`python -m netdelay`."""

import sys

from netdelay._cli.main import main

if __name__ == "__main__":
    sys.exit(main())
