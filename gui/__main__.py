"""``python -m bmci_gui``."""

from .main import main

raise SystemExit(main())
