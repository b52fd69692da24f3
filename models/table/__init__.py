"""From a grid of cells, whatever file or frame it came from, to an Instance, and back."""
