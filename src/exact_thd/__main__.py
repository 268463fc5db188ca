"""``python -m exact_thd`` is the ``exact-thd`` command."""

from exact_thd._cli import main

if __name__ == "__main__":
    raise SystemExit(main())
