"""What the commands other than `train` and the filters do."""
