"""lifetest against its peers: `uv run python -m benchmarks`. See docs/reference/performance.md."""
