"""Bills and statements. docs/billing.md describes them."""
