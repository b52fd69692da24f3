"""The methods that build trees. The public entry points are re-exported by `dfep`."""
