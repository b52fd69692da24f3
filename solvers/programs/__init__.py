"""What the two integer programs share."""
