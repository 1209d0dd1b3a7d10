"""`python -m faultwise` is the same as the `faultwise` command."""

from faultwise._cli.main import run

if __name__ == "__main__":
    run()
