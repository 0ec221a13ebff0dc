"""``python -m comparisons.cli`` is ``mhb``."""

from comparisons.cli import main

if __name__ == "__main__":
    main()
