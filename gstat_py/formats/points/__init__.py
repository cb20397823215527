"""Files of points: tables, the cells of a grid, and Idrisi vectors."""
