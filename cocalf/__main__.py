"""`python -m cocalf` is the `cocalf` command."""

from ._cli.main import main

if __name__ == "__main__":
    main()
