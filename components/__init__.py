"""The dashboard: one module a view, each with its layout and its callbacks."""
