"""Findings as users get them: reports, waivers and tests to paste."""
