"""Other programs' formats for S-parameters."""
