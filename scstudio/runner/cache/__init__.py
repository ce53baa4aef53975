"""The result cache: past runs, by the hash of their inputs."""
