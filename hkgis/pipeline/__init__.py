"""Wires the science packages into a run: input checks, stages, their cache, workers."""

__all__: list[str] = []
