"""The rule base: a plant as YAML."""
