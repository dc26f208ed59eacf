"""Calibration standards, the kits that hold them, and a kit's strength."""
