"""What every other layer stands on: errors, names, arrays and kernels."""
