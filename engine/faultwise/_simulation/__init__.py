"""Histories of operation, drawn at random."""
