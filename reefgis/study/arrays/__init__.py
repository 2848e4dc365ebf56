"""From a study's tables to the model's arrays, cached by the hash of their inputs."""
