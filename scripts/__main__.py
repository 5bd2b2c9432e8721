"""`python -m flowbatch.scripts`, where the `flowbatch` command is not on PATH."""

from . import main

if __name__ == "__main__":
    main()
