"""The questions that can be asked of any model, and where their batches run."""
