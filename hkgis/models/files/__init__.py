"""The result files of other models."""
