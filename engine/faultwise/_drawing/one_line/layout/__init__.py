"""Where things go. Points are complex numbers, with the imaginary axis pointing down the page."""
