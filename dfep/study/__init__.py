"""Running `verify` over many instances of a family. Used by `dfep study`, and not public."""
