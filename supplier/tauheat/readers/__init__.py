"""Reading users' files: tables in any locale, market exports, and the operator's own inputs."""
