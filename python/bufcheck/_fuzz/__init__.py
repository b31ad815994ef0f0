"""Campaigns: the checks of consumers under a coverage-guided engine, and what they store."""
