"""lifetest against its peers: `uv run python -m benchmarks`. See docs/performance.md."""
