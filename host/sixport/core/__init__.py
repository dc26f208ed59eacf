"""What every package shares: the swept result, flags, grids, fitting, statistics and units."""
