"""Small tools that know nothing of power systems: bit sets, caching, garbage collection and progress."""
