"""Time integration, and what it tells about frequencies and stability."""
