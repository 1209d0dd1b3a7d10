"""The `faultwise` command."""
