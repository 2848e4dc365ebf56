"""The stand-alone methods: export quotas, movement and dispersal fits, and quick what-ifs."""
