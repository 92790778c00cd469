"""Runs the `kalmark` command, for `python -m kalmark`."""

from kalmark.cli import main

if __name__ == "__main__":
    main(prog_name="kalmark")
