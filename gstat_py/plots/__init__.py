"""Pictures: matplotlib figures, palette images, and gnuplot and XFig text."""
