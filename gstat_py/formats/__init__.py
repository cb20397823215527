"""Files: special names, safe writing, tables, grids, polylines and sample variograms."""
