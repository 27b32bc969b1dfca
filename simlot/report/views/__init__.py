"""What a notebook shows: results with a plot and an HTML view, each made only when asked for."""
