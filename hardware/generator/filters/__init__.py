"""The filter board: an amplifier and eight switched low-pass ladders."""
