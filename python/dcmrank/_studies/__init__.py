"""The numerical studies of the paper: its experiment, the coupling time, and the tail."""
