"""What changes after, and during, a calibration: found from the readings' spare equations."""
