"""From rules to flat decision diagrams, and the passes over them."""
