"""The `dfep` command."""
