"""The guided check of an installation. docs/commissioning.md has its steps and result codes."""
