"""Formats, layouts, and the buffers that are made from them."""
