"""Checking that memory lives as long as its views, and no longer."""
