"""What devices have reported about a release, read from the logs of its web server."""
