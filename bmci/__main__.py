"""``python -m bmci``."""

from bmci.cli import main

raise SystemExit(main())
