"""The measurements behind docs/performance.md and docs/study.md. bench/run starts them."""
