"""`python -m kconnect`."""

from kconnect.cli import main

if __name__ == "__main__":
    main()
