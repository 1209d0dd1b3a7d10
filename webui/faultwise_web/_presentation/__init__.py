"""What the pages show, and in which words. Start with `plant_view.py`. The markup is in `../templates`."""
