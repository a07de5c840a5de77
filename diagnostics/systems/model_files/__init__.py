"""Read the model files of other programs into the entries of a system."""
