import sys

from unitcommit.cli.main import main

sys.exit(main())
