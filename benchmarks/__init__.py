"""Side-by-side timings. ``make bench`` runs them; ``docs/performance.md`` has the method."""
