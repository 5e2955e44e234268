"""`make bench`: each figure of docs/performance.md, beside its limit."""
