"""Long runs in numbered batches: on threads, executors or a cluster, with checkpoints."""
