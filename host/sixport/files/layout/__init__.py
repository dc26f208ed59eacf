"""Drawings and fabrication files of a layout."""
