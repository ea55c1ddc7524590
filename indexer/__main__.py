"""`python -m indexer` is `tonal`."""

from indexer.cli.main import main

if __name__ == "__main__":
    main()
