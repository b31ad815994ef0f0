"""Checking an object that lends its memory."""
