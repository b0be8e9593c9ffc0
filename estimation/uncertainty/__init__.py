"""How sure a fit is: intervals, the bootstrap, draws and the gamma process."""
