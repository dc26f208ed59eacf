"""What every KiCad board shares: components, layout, routing, checking and the files to order."""
