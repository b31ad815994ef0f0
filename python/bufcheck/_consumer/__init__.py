"""Checking a function that is lent memory."""
