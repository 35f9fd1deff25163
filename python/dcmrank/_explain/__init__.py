"""Why a node ranks where it does: its sources, the rings that hold rank, and what if."""
