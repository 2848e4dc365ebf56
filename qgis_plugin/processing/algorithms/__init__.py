"""Every EngineAlgorithm in a module of this folder is offered by the provider."""
