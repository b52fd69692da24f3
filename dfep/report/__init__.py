"""The HTML report, pictures of trees, and plots."""
