"""The interactive aliasing page."""
