"""Lets `python -m callout.cli` stand for `callout`."""

from . import main

if __name__ == "__main__":
    main()
