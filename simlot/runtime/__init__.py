"""What every solver needs of the machine: compiling, time, progress and cores."""
