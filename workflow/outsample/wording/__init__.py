"""Findings as sentences. Nothing reads a sentence back."""
